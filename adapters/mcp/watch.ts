import type { Job } from '../../src/jobs/job.js';
import { headline } from '../../src/text.js';
import { isClientError } from '../client/client-error.js';
import { followJob } from '../client/follow.js';
import type { Call } from './tool.js';

/** The job once `isEnough` holds or it has ended, or as it stands after `withinMs`. Zero waits for ever. */
export async function watchJob(
  first: Job,
  withinMs: number,
  call: Call,
  isEnough = (_job: Job) => false,
): Promise<Job> {
  if (isEnough(first)) return first;
  const over = new AbortController();
  const stop = (): void => over.abort();
  const deadline = withinMs > 0 ? setTimeout(stop, withinMs) : undefined;
  call.signal.addEventListener('abort', stop);
  let job = first;
  try {
    call.signal.throwIfAborted();
    for await (const happening of followJob(first.id, over.signal)) {
      if (happening.kind === 'output') await call.report(headline(happening.line.text, 200));
      if (happening.kind !== 'status') continue;
      job = happening.job;
      if (isEnough(job)) break;
    }
  } catch (error) {
    // The job was accepted, so the caller is owed its id even if the bot stays away.
    if (!over.signal.aborted && !isClientError(error, 'unreachable')) throw error;
  } finally {
    clearTimeout(deadline);
    call.signal.removeEventListener('abort', stop);
  }
  return job;
}
