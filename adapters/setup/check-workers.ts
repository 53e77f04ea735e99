import type { Config } from '../../src/config/config.js';
import type { WorkerStatus } from '../../src/workers/list.js';
import { type Finding, note, ok, warning } from '../shared/finding.js';

export function checkWorkers(workers: WorkerStatus[]): Finding[] {
  if (workers.length > 0) return workers.map(checkWorker);
  const fix = 'Run errand worker with the same REDIS_URL, and see that the bot was started with it.';
  return [warning('workers', 'The bot has heard from no worker.', fix)];
}

function checkWorker({ name, agents, projects, running, concurrency, online, draining, last_seen_at }: WorkerStatus) {
  const listed = (names: string[]): string => names.join(', ') || 'none';
  const load = `${running} of ${concurrency} running${draining ? ', draining' : ''}`;
  const facts = `${load}; agents: ${listed(agents)}; projects: ${listed(projects)}; last seen ${last_seen_at}`;
  const fix = 'Start errand worker there, and check that it reaches Redis.';
  return online ? ok(`worker.${name}`, facts) : warning(`worker.${name}`, `Away: ${facts}.`, fix);
}

/** An agent or a project that does not work on this machine is no failure if its jobs run elsewhere. */
export function excuseByWorkers(finding: Finding, workers: WorkerStatus[], config: Config): Finding {
  const { check, status, message, fix } = finding;
  if (status !== 'failed' || config.redisUrl === null) return finding;
  const offers = ({ agents, projects }: WorkerStatus): boolean =>
    agents.some((name) => check === `agent.${name}`) || projects.some((name) => check === `project.${name}`);
  const worker = workers.find((each) => each.online && offers(each));
  if (worker) return note(check, `${message} The worker ${worker.name} has it.`, fix ?? '');
  return config.concurrency === 0 ? note(check, `${message} No job runs on this machine.`, fix ?? '') : finding;
}
