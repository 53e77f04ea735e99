import { existsSync } from 'node:fs';
import type { Config } from '../config/config.js';
import type { Core } from '../core.js';
import { installedAgents } from '../jobs/resolve/agents.js';
import type { KnownWorker } from '../store/workers.js';

/** Somewhere that attempts run: a worker, or the bot itself. */
export interface Machine {
  /** Null is the bot. */
  name: string | null;
  /** Whether it takes new jobs. */
  open: boolean;
  slots: number;
  /** Null where the bot is the only machine: it tries every job, and the attempt explains what is missing. */
  stock: Stock | null;
  /** For each agent, whose usage limits it meets here. */
  accounts: ReadonlyMap<string, string | null>;
  /** A worker's agents that bill no API key. The bot can tell that of its own. */
  subscriptions?: ReadonlySet<string>;
}

interface Stock {
  agents: ReadonlySet<string>;
  /** The folder of each project. */
  projects: ReadonlyMap<string, string>;
  commands: ReadonlySet<string>;
}

/** An agent on a machine, or on several that name the same account. Null is the bot's own. */
export interface Account {
  agent: string;
  account: string | null;
}

/** The bot first. */
export function machinesOf({ config, store }: Core): Machine[] {
  const workers = config.redisUrl === null ? [] : store.workers.all();
  return [botAsMachine(config), ...workers.map(workerAsMachine)];
}

export const presentProjects = ({ projects }: Config) => Object.values(projects).filter(({ path }) => existsSync(path));

function botAsMachine(config: Config): Machine {
  const stock = (): Stock => ({
    agents: new Set(installedAgents(config).map(({ name }) => name)),
    projects: new Map(presentProjects(config).map(({ name, path }) => [name, path])),
    commands: new Set(Object.keys(config.commands)),
  });
  const alone = config.redisUrl === null;
  return {
    name: null,
    open: alone || config.concurrency > 0,
    slots: config.concurrency,
    stock: alone ? null : stock(),
    accounts: new Map(Object.values(config.agents).map(({ name, account }) => [name, account])),
  };
}

function workerAsMachine({ name, online, draining, concurrency, agents, projects, commands }: KnownWorker): Machine {
  return {
    name,
    open: online && !draining && concurrency > 0,
    slots: concurrency,
    stock: {
      agents: new Set(agents.map((agent) => agent.name)),
      projects: new Map(projects.map((project) => [project.name, project.folder])),
      commands: new Set(commands),
    },
    accounts: new Map(agents.map((agent) => [agent.name, agent.account ?? name])),
    subscriptions: new Set(agents.filter(({ notional }) => notional).map((agent) => agent.name)),
  };
}

export const accountOn = ({ accounts }: Machine, agent: string | null): string | null =>
  accounts.get(agent ?? '') ?? null;

/** The accounts that a job could start on now, in the order of the bot's agents. */
export function openAccounts(core: Core): Account[] {
  const { config } = core;
  if (config.redisUrl === null) return installedAgents(config).map(({ name, account }) => ({ agent: name, account }));
  const machines = machinesOf(core).filter(({ open }) => open);
  return Object.keys(config.agents).flatMap((agent) => {
    const having = machines.filter(({ stock }) => stock?.agents.has(agent));
    return [...new Set(having.map((machine) => accountOn(machine, agent)))].map((account) => ({ agent, account }));
  });
}

/** The agents that the bot or any known worker has, whether or not that worker is away. */
export function availableAgents({ config, store }: Core): string[] {
  const remote = config.redisUrl === null ? [] : store.workers.all().flatMap(({ agents }) => agents);
  const names = new Set([...installedAgents(config), ...remote].map(({ name }) => name));
  return Object.keys(config.agents).filter((name) => names.has(name));
}

/** The agent of a request that names none. The bot need not have one itself. */
export function defaultAgent(core: Core): string | null {
  const { defaults, redisUrl } = core.config;
  return defaults.agent ?? (redisUrl === null ? null : (availableAgents(core)[0] ?? null));
}
