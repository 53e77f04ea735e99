import { execFile } from 'node:child_process';
import { agentEnv, billingOf, driverOf, installHint } from '../../src/agents/drivers.js';
import { SECOND } from '../../src/clock.js';
import type { Agent, Config } from '../../src/config/config.js';
import { findExecutable } from '../../src/config/executables.js';
import { isInstalled } from '../../src/jobs/resolve/agents.js';
import { type Finding, failed, note, ok, warning } from '../shared/finding.js';

const VERSION_WITHIN_MS = 30 * SECOND;
const AGENT_OPTION = /(?:^|\s)(?:agent=|--agent[\s=]+)["']?([^\s"']+)/gi;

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
  const answer = await askVersion(file, agent.commandArgs, env);
  if ('fault' in answer) {
    // An agent that Errand knows only by its protocol need not have the option.
    const report = use && agent.driver !== 'acp' ? failed : warning;
    return report(check, `${file} --version ${answer.fault}.`, `Try it as the bot's user. ${installHint(agent)}`);
  }
  const billing = billingOf(agent, config) === 'api_key' ? 'an API key' : 'its own login';
  return ok(check, `${driverOf(agent).title} ${answer.version} at ${file} bills ${billing}`);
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

function askVersion(
  file: string,
  args: string[],
  env: Record<string, string>,
): Promise<{ version: string } | { fault: string }> {
  return new Promise((resolve) => {
    // Not in a project, whose settings some agents load whatever they are asked.
    const options = { env, cwd: '/', timeout: VERSION_WITHIN_MS, killSignal: 'SIGKILL' } as const;
    const child = execFile(file, [...args, '--version'], options, (error, stdout, stderr) => {
      const [version = '(version unknown)'] = /\d+\.\d+[\w.+-]*/.exec(`${stdout}\n${stderr}`) ?? [];
      const said = stderr.trim().split('\n')[0]?.slice(0, 200);
      if (!error) resolve({ version });
      else resolve({ fault: error.killed ? 'did not end' : `failed (${said || (error.code ?? error.signal)})` });
    });
    child.stdin?.end();
  });
}
