import { installHint } from '../../agents/drivers.js';
import type { Agent, Config } from '../../config/config.js';
import { findExecutable } from '../../config/executables.js';
import { entryNamed } from '../../config/names.js';
import { Refusal } from '../../errors.js';

export const isInstalled = (config: Config, agent: Agent): boolean =>
  findExecutable(agent.command, { ...config.env, ...agent.env.set }) !== null;

export const installedAgents = (config: Config): Agent[] =>
  Object.values(config.agents).filter((agent) => isInstalled(config, agent));

export function howToGetAnAgent(config: Config): string {
  const hints = new Set(Object.values(config.agents).map(installHint));
  return `No coding agent is installed. Get one, then restart Errand:\n${[...hints].join('\n')}`;
}

/** Where there are workers, any of them may have it, now or later. */
export function usableAgent(config: Config, name: string | null): Agent {
  if (name === null && config.redisUrl !== null) {
    const remedy = 'Start a worker that has one, or name one with agent= and the job waits for it.';
    throw new Refusal('invalid', `Neither the bot nor any worker has a coding agent yet. ${remedy}`);
  }
  if (name === null) {
    throw new Refusal('invalid', `${howToGetAnAgent(config)}\nScripts work without one: send "run" to see them.`);
  }
  const agent = entryNamed(config.agents, name, 'agent');
  if (config.redisUrl !== null || isInstalled(config, agent)) return agent;
  throw new Refusal(
    'invalid',
    `The agent ${agent.name} is not installed: ${agent.command} was not found. ${installHint(agent)}`,
  );
}
