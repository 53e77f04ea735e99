import { BUILT_IN, BUILT_IN_AGENTS, DRIVERS } from '../agents/built-in.js';
import { MINUTE } from '../clock.js';
import { closest } from '../spelling.js';
import type { Agent } from './config.js';
import { findExecutable } from './executables.js';
import { resolveExtraEnv } from './extra-env.js';
import { byName } from './names.js';
import { absolutePath } from './paths.js';
import type { Settings } from './schema.js';
import type { Scope } from './scope.js';

/** The configured agents in their order, and then the built-in ones that they leave untouched. */
export function resolveAgents(settings: Settings, scope: Scope): Record<string, Agent> {
  const configured = byName(Object.entries(settings.agents).map(([key, entry]) => resolveAgent(key, entry, scope)));
  const builtIn = BUILT_IN_AGENTS.filter((name) => !configured[name]).map((name) =>
    resolveAgent(name, { env: [] }, scope),
  );
  return byName([...Object.values(configured), ...builtIn]);
}

export function checkFallbacks(settings: Settings, agents: Record<string, Agent>, scope: Scope): void {
  for (const [key, { fallback, auto_fallback }] of Object.entries(settings.agents)) {
    const at = ['agents', key, 'fallback'];
    if (fallback === key.toLowerCase()) scope.report(at, 'An agent cannot take over from itself. Name another one.');
    else if (fallback) scope.requireName(at, 'agent', fallback, agents);
    else if (auto_fallback)
      scope.report(['agents', key, 'auto_fallback'], 'Add fallback: with the agent to take over.');
  }
}

/** Built-in names come first, so that adding a second account does not move everyone's jobs to it. */
export function firstInstalled(agents: Record<string, Agent>, env: Record<string, string>): string | null {
  const installed = Object.values(agents).filter(({ command }) => findExecutable(command, env));
  return (
    (installed.find(({ name }) => BUILT_IN_AGENTS.some((builtIn) => builtIn === name)) ?? installed[0])?.name ?? null
  );
}

function resolveAgent(key: string, entry: Settings['agents'][string], scope: Scope): Agent {
  const name = key.toLowerCase();
  const builtIn = BUILT_IN_AGENTS.find((each) => each === name);
  const known = entry.driver ?? builtIn;
  if (!known) {
    const guess = closest(name, BUILT_IN_AGENTS);
    const fix = `${guess ? `Did you mean ${guess}? If not, add` : 'Add'} driver: with one of ${DRIVERS.join(', ')}.`;
    scope.report(['agents', key], `This is not a built-in agent. ${fix}`);
  }
  const driver = known ?? 'claude';
  const cli = driver === 'acp' ? builtIn && BUILT_IN[builtIn] : BUILT_IN[driver];
  if (driver === 'acp' && !entry.command && !cli?.overAcp()) {
    scope.report(['agents', key], 'Add command: with what starts it as an ACP agent, such as [opencode, acp].');
  }
  const [command = cli?.program ?? name, ...commandArgs] = entry.command ?? [];
  const usualSilence = cli?.idleTimeoutMs ?? 10 * MINUTE;
  return {
    name,
    driver,
    command: command.includes('/') ? absolutePath(command, scope.baseAt(['agents', key, 'command'])) : command,
    commandArgs,
    model: entry.model ?? null,
    idleTimeoutMs: entry.idle_timeout === undefined ? usualSilence : entry.idle_timeout,
    env: resolveExtraEnv(entry.env, scope.baseAt(['agents', key, 'env'])),
    fallback: entry.fallback ?? null,
    autoFallback: entry.auto_fallback ?? false,
    account: entry.account ?? null,
  };
}
