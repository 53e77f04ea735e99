import type { Core } from '../core.js';
import type { Job } from '../jobs/job.js';
import { isFinal } from '../jobs/status.js';
import { type PlacedLine, readLog } from '../store/log-reader.js';
import { getJob } from './operations.js';

export interface Following {
  /** The position of the last line that was seen; by default the start. */
  from?: number;
  /** Any of these ends it early, without an error. */
  signals: AbortSignal[];
}

/**
 * Replays a job's log and follows it. Yields batches of lines, and the job whenever it has changed, ending with the
 * final one. Events only wake the reader, so nothing queues up for a slow one: it skips to the job as it is by then.
 */
export async function* followJob(
  core: Core,
  reference: string,
  { from = 0, signals }: Following,
): AsyncGenerator<PlacedLine[] | Job, void> {
  const stopped = (): boolean => signals.some(({ aborted }) => aborted);
  if (stopped()) return;
  let latest = getJob(core, reference);
  const { id } = latest;
  let wake = (): void => undefined;
  const onAbort = (): void => wake();
  for (const signal of signals) signal.addEventListener('abort', onAbort);
  const subscriptions = [
    core.events.on('job:output', (output) => {
      if (output.id === id) wake();
    }),
    core.events.on('job:updated', (job) => {
      if (job.id !== id) return;
      latest = job;
      wake();
    }),
  ];
  try {
    let position = from;
    let told: Job | null = null;
    while (!stopped()) {
      const news = new Promise<void>((resolve) => {
        wake = resolve;
      });
      // Taken before the log is read, so that every line of a status comes before it.
      const job = latest;
      position = yield* readLog(core.logs.path(id), position);
      if (job !== told) yield job;
      if (isFinal(job.status)) return;
      told = job;
      await news;
    }
  } finally {
    for (const unsubscribe of subscriptions) unsubscribe();
    for (const signal of signals) signal.removeEventListener('abort', onAbort);
  }
}

/** Resolves to the job once it is final, or to null if the signal comes first. */
export function endOfJob(core: Core, reference: string, signal: AbortSignal): Promise<Job | null> {
  const job = getJob(core, reference);
  if (isFinal(job.status)) return Promise.resolve(job);
  if (signal.aborted) return Promise.resolve(null);
  return new Promise((resolve) => {
    const settle = (ended: Job | null): void => {
      unsubscribe();
      signal.removeEventListener('abort', giveUp);
      resolve(ended);
    };
    const giveUp = (): void => settle(null);
    const unsubscribe = core.events.on('job:updated', (changed) => {
      if (changed.id === job.id && isFinal(changed.status)) settle(changed);
    });
    signal.addEventListener('abort', giveUp);
  });
}
