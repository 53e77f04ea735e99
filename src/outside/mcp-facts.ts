import { driverOf } from '../agents/drivers.js';
import { openingOf } from '../agents/open-session.js';
import { askVersion } from '../agents/version.js';
import { SECOND } from '../clock.js';
import type { Agent, Config } from '../config/config.js';
import { findExecutable } from '../config/executables.js';
import { entryNamed } from '../config/names.js';
import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { processTable } from '../executor/process-table.js';
import { iso } from '../jobs/job.js';
import { sessionCacheState } from './cache-state.js';
import { mcpJob } from './mcp-job.js';
import { agentNames } from './mcp-parameters.js';

const LATEST_JOBS = 20;

export function agentCalled({ agents }: Config, name: string): Agent {
  return entryNamed(agents, agentNames(Object.keys(agents)).get(name.toLowerCase()) ?? name, 'agent');
}

export function sessionFacts(core: Core, id: string) {
  const { jobs } = core.store;
  const first = jobs.firstOfSession(id);
  const recent = jobs.list({ session_id: id, limit: LATEST_JOBS });
  const [latest] = recent;
  if (!first || !latest)
    throw new Refusal('not_found', `Errand knows no session ${id}. Give the sessionId of an earlier reply.`);
  const opening = openingOf(core.config, latest);
  return {
    id,
    cli: latest.agent,
    model: latest.model,
    project: latest.project,
    createdAt: first.created_at,
    lastUsedAt: latest.updated_at,
    openCommand: opening && core.mask(opening.command),
    jobs: recent.map(mcpJob),
    cacheState: sessionCacheState(core, id),
  };
}

/** Sets what the database says is running beside what the system says. */
export function processHealth({ store, clock, config }: Core) {
  const now = clock.now();
  const open = store.attempts.stillOpen();
  const living = open.length > 0 ? processTable.list() : [];
  const processes = open.map(({ jobId, startedAt, process }) => {
    const row = process && living.find((each) => processTable.matches(process, each));
    return {
      jobId,
      cli: store.jobs.find(jobId)?.agent ?? null,
      pid: process?.pid ?? null,
      alive: process && Boolean(row),
      cpuMs: row?.cpuMs ?? null,
      runningMs: now - startedAt,
    };
  });
  return {
    bot: { pid: process.pid, uptimeMs: Math.round(process.uptime() * SECOND), memoryBytes: process.memoryUsage.rss() },
    concurrency: config.concurrency,
    jobs: Object.fromEntries(store.jobs.countByStatus().map(({ status, count }) => [status, count])),
    processes,
    holds: store.holds
      .all()
      .filter(({ lifted, until }) => !lifted && until > now)
      .map(({ agent, model, until }) => ({ cli: agent, model: model || null, until: iso(until) })),
  };
}

export function cliVersions(core: Core, name?: string) {
  const agents = name === undefined ? Object.values(core.config.agents) : [agentCalled(core.config, name)];
  return Promise.all(agents.map((agent) => versionOf(core, agent)));
}

async function versionOf({ config }: Core, agent: Agent) {
  const path = findExecutable(agent.command, { ...config.env, ...agent.env.set });
  const known = { cli: agent.name, installed: path !== null, path, upgradeCommand: driverOf(agent).install };
  if (path === null) return { ...known, version: null, error: null };
  const answer = await askVersion(path, agent, config);
  return 'fault' in answer
    ? { ...known, version: null, error: `${path} --version ${answer.fault}.` }
    : { ...known, ...answer, error: null };
}

/** Replacing a CLI under running jobs is for whoever runs the bot to decide, so this only says how. */
export function upgradeAdvice(config: Config, name: string) {
  const agent = agentCalled(config, name);
  const command = driverOf(agent).install;
  const note = command
    ? "Nothing was run. Run this on the bot's machine, unless the CLI was installed in another way."
    : `Errand does not know how ${agent.name} is installed. See its own documentation.`;
  return { cli: agent.name, command, executed: false, note };
}
