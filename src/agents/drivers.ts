import type { Agent, Config, DriverName } from '../config/config.js';
import { childEnv } from '../executor/child-env.js';
import { claude } from './claude/claude.js';
import { codex } from './codex/codex.js';
import type { Driver } from './driver.js';
import { gemini } from './gemini/gemini.js';

const DRIVERS: Record<DriverName, Driver> = { claude, gemini, codex };

export function driverOf(agent: Agent): Driver {
  return DRIVERS[agent.driver];
}

export function agentEnv(agent: Agent, config: Config): Record<string, string> {
  // The CLIs print reset times in their own zone, and Codex does not name it.
  return { ...childEnv(config.env, agent.env, driverOf(agent).variables), TZ: 'UTC' };
}

export function installHint(agent: Agent): string {
  const { title, npmPackage } = driverOf(agent);
  return `Install ${title} with \`npm install -g ${npmPackage}\`, or set agents.${agent.name}.command in errand.yaml.`;
}

export function billingOf(agent: Agent, config: Config): 'api_key' | 'login' {
  const env = agentEnv(agent, config);
  return driverOf(agent).keyVariables.some((name) => !/^(|0|false)$/i.test(env[name] ?? '')) ? 'api_key' : 'login';
}

export function isSessionId(agent: Agent, id: string): boolean {
  return driverOf(agent).isSessionId(id);
}
