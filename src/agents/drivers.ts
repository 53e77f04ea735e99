import { basename } from 'node:path';
import type { Agent, Config } from '../config/config.js';
import { childEnv } from '../executor/child-env.js';
import { acpDriver } from './acp/acp.js';
import { ANY_AGENT } from './acp/profiles.js';
import { BUILT_IN } from './built-in.js';
import type { Driver } from './driver.js';

/** With `driver: acp`, a CLI that Errand knows is recognised by the agent's name or by its program's. */
export function driverOf({ driver, name, command }: Agent): Driver {
  if (driver !== 'acp') return BUILT_IN[driver];
  const named = (word: string): Driver | null | undefined =>
    Object.entries(BUILT_IN)
      .find(([key, { program }]) => word === key || word === program)?.[1]
      .overAcp();
  return named(name) ?? named(basename(command)) ?? acpDriver({ ...ANY_AGENT, title: name });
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

export const describeBilling = (agent: Agent, config: Config): string =>
  `bills ${billingOf(agent, config) === 'api_key' ? 'an API key' : 'its own login'}`;

export function isSessionId(agent: Agent, id: string): boolean {
  return driverOf(agent).isSessionId(id);
}
