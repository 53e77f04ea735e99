import { agentEnv, describeBilling, driverOf, installHint } from '../../src/agents/drivers.js';
import { askVersion } from '../../src/agents/version.js';
import type { Agent, Config } from '../../src/config/config.js';
import { findExecutable } from '../../src/config/executables.js';
import { isInstalled } from '../../src/jobs/resolve/agents.js';
import { type Finding, failed, note, ok, warning } from '../shared/finding.js';

const AGENT_OPTION = /(?:^|\s)(?:agents?=|--agents?[\s=]+)["']?([^\s"']+)/gi;

export async function checkAgents(config: Config): Promise<Finding[]> {
  const findings = await Promise.all(Object.values(config.agents).map((agent) => checkAgent(agent, config)));
  if (config.defaults.agent !== null || config.redisUrl !== null) return findings;
  return [
    warning('agents', 'No coding agent is installed, so only scripts run.', 'Install one of these.'),
    ...findings,
  ];
}

async function checkAgent(agent: Agent, config: Config): Promise<Finding> {
  const check = `agent.${agent.name}`;
  const use = useOf(agent, config);
  const env = agentEnv(agent, config);
  const file = findExecutable(agent.command, env);
  if (!file) {
    return use
      ? failed(check, `${agent.command} was not found, and ${agent.name} is ${use}.`, installHint(agent))
      : note(check, `${agent.command} was not found, and nothing uses it.`, installHint(agent));
  }
  const answer = await askVersion(file, agent, config);
  if ('fault' in answer) {
    // An agent that Errand knows only by its protocol need not have the option.
    const report = use && agent.driver !== 'acp' ? failed : warning;
    return report(check, `${file} --version ${answer.fault}.`, `Try it as the bot's user. ${installHint(agent)}`);
  }
  return ok(check, `${driverOf(agent).title} ${answer.version} at ${file} ${describeBilling(agent, config)}`);
}

/** What depends on the agent, if anything does. */
function useOf({ name }: Agent, config: Config): string | null {
  if (config.defaults.agent === name) return 'the default agent';
  const first = Object.values(config.agents).find((other) => other.fallback === name && isInstalled(config, other));
  if (first) return `the fallback of ${first.name}`;
  const asksForIt = ({ request, agent }: { request: string; agent?: string }): boolean =>
    agent === name ||
    [...request.matchAll(AGENT_OPTION)].some(([, names = '']) => names.toLowerCase().split(',').includes(name));
  const schedule = Object.values(config.schedules).find(asksForIt);
  if (schedule) return `used by the schedule ${schedule.name}`;
  const hook = Object.values(config.incomingHooks).find(asksForIt);
  return hook ? `used by the webhook ${hook.name}` : null;
}
