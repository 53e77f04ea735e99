import type { Core } from '../core.js';
import type { LogLine } from '../jobs/job.js';
import { changeJob } from '../jobs/lifecycle.js';
import type { OpenAttempt } from '../store/attempts.js';
import { killStrays } from './process-tree.js';
import { settleAfterCrash } from './settle.js';

const PARTIAL_OUTPUT_LINES = 200;

type Interrupted = Omit<OpenAttempt, 'process'>;

/**
 * Clears up after a crash: first the processes, so that no job runs beside its own remains, and then the jobs.
 * Attempts on workers have gone on meanwhile, and are left alone unless there is no longer a way to reach them.
 */
export async function recoverInterrupted(core: Core, reachesWorkers: boolean): Promise<void> {
  const { attempts, remoteAttempts } = core.store;
  const remote = new Set(remoteAttempts.all().map(({ order }) => order.attempt.id));
  if (!reachesWorkers) for (const id of remote) remoteAttempts.remove(id);
  const interrupted = attempts.stillOpen().filter(({ id }) => !reachesWorkers || !remote.has(id));
  if (interrupted.length === 0) return;
  await killStrays(interrupted);
  for (const attempt of interrupted) settleInterrupted(core, attempt);
  core.log.warn({ jobs: interrupted.map((attempt) => attempt.jobId) }, 'Errand went down while jobs were running');
}

export function settleInterrupted(core: Core, attempt: Interrupted): void {
  const { store } = core;
  const lines = linesOf(core, attempt);
  store.transaction(() => {
    // Downtime is not running time. The last line is the last that is known of the attempt.
    store.attempts.close(attempt.id, Math.max(attempt.startedAt, ...lines.map((line) => Date.parse(line.timestamp))));
    const job = store.jobs.require(attempt.jobId);
    const output = lines.filter(({ type }) => type === 'assistant' || (type === 'error' && job.agent === null));
    const change = settleAfterCrash(job, output.map((line) => line.text).join(job.agent === null ? '\n' : '\n\n'));
    changeJob(core, job.id, { ...store.attempts.totals([job.id]), ...change });
  });
}

function linesOf(core: Core, { jobId, startedAt }: Interrupted): LogLine[] {
  try {
    return core.logs.tail(jobId, PARTIAL_OUTPUT_LINES).filter((line) => Date.parse(line.timestamp) >= startedAt);
  } catch (err) {
    core.log.warn({ err, job: jobId }, 'Could not read the log of an interrupted job');
    return [];
  }
}
