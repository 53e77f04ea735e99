import { listWorkers, type WorkerStatus } from '../../workers/list.js';
import { type Block, bold, line, note, say, time } from '../message.js';
import { dotted } from '../views/job-parts.js';
import { bareCommand } from './shapes.js';

export const workers = bareCommand('workers', 'Show the machines that run jobs', (core) => {
  const all = listWorkers(core);
  const none =
    core.config.redisUrl === null
      ? 'Every job runs on the bot\'s own machine. To add others, set REDIS_URL and run "errand worker" on them.'
      : 'No worker has been seen yet. Run "errand worker" on a machine that has the same REDIS_URL.';
  return { message: all.length === 0 ? say(none) : { blocks: all.flatMap(blocksOf) }, data: { workers: all } };
});

function blocksOf(worker: WorkerStatus): Block[] {
  const { online, draining } = worker;
  const [icon, standing] = !online ? ['⚪', 'away'] : draining ? ['🟡', 'draining'] : ['🟢', 'online'];
  const load = `${worker.running} of ${worker.concurrency} running`;
  const seen = ['last seen ', time(Date.parse(worker.last_seen_at), 'relative')];
  const listed = (names: string[]): string => names.join(', ') || 'none';
  return [
    line(...dotted([`${icon} `, bold(worker.name)], standing, load, seen)),
    note(
      `Agents: ${listed(worker.agents)}. Projects: ${listed(worker.projects)}. Scripts: ${listed(worker.commands)}.`,
    ),
  ];
}
