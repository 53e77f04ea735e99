import type { JobRecord } from '../../jobs/record.js';
import type { Reply } from '../command.js';
import { code, type Span, say } from '../message.js';
import { LOOKS, timeOf } from './job-parts.js';

/** One line on what a request did to a job, for someone who may not be looking at its card. */
export function receipt(job: JobRecord): Reply {
  return { job, message: say(`${LOOKS[job.status].icon} `, code(job.id), ...standingOf(job)) };
}

function standingOf({ status, scheduled_at, error, state, thread_id }: JobRecord): Span[] {
  if (status === 'scheduled' && scheduled_at) return [' runs ', ...timeOf(scheduled_at), '.'];
  if (status === 'running' && state.cancel) return [' is being stopped.'];
  if (status === 'pending' && state.unconfirmed)
    return [' needs a confirmation', thread_id === null ? '.' : ', on its card.'];
  if (status === 'pending') return [' is on its way.', ...(thread_id === null ? [] : [' Its thread has the card.'])];
  if (status === 'failed') return [` was not started. ${error}`];
  return [` is ${LOOKS[status].label.toLowerCase()}.`];
}
