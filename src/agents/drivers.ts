import { basename } from 'node:path';
import type { Agent, Config, DriverName } from '../config/config.js';
import { childEnv } from '../executor/child-env.js';
import { acpDriver } from './acp/acp.js';
import { ANY_AGENT, GEMINI, GROK, VIBE } from './acp/profiles.js';
import { claude } from './claude/claude.js';
import { codex } from './codex/codex.js';
import type { Driver } from './driver.js';
import { gemini } from './gemini/gemini.js';

const DRIVERS: Record<Exclude<DriverName, 'acp'>, Driver> = {
  claude,
  gemini,
  codex,
  grok: acpDriver(GROK),
  vibe: acpDriver(VIBE),
};
const KNOWN_BY_ACP = new Map([
  ['gemini', acpDriver(GEMINI)],
  ['grok', DRIVERS.grok],
  ['vibe', DRIVERS.vibe],
  ['vibe-acp', DRIVERS.vibe],
]);

/** With `driver: acp`, a CLI that Errand knows is recognised by the agent's name or by its program's. */
export function driverOf({ driver, name, command }: Agent): Driver {
  if (driver !== 'acp') return DRIVERS[driver];
  return KNOWN_BY_ACP.get(name) ?? KNOWN_BY_ACP.get(basename(command)) ?? acpDriver({ ...ANY_AGENT, title: name });
}

export function agentEnv(agent: Agent, config: Config): Record<string, string> {
  // The CLIs print reset times in their own zone, and Codex does not name it.
  return { ...childEnv(config.env, agent.env, driverOf(agent).variables ?? undefined), TZ: 'UTC' };
}

export function installHint(agent: Agent): string {
  const { title, install } = driverOf(agent);
  return `Install ${title}${install ? ` with \`${install}\`` : ''}, or set agents.${agent.name}.command in errand.yaml.`;
}

export function billingOf(agent: Agent, config: Config): 'api_key' | 'login' {
  const env = agentEnv(agent, config);
  const { keyVariables } = driverOf(agent);
  const names = keyVariables.length > 0 ? keyVariables : Object.keys(env).filter((name) => name.endsWith('_API_KEY'));
  return names.some((name) => !/^(|0|false)$/i.test(env[name] ?? '')) ? 'api_key' : 'login';
}

export function isSessionId(agent: Agent, id: string): boolean {
  return driverOf(agent).isSessionId(id);
}
