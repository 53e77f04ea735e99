import { DAY, MINUTE, SECOND } from '../clock.js';
import { iso } from '../jobs/job.js';
import type { JobChange } from '../jobs/lifecycle.js';
import type { JobRecord, JobState } from '../jobs/record.js';
import type { Hold } from '../store/holds.js';

const PATIENCE_MS = 8 * DAY;
const MAX_FRUITLESS_RESETS = 10;

type Patience = Pick<JobState, 'limitedSince' | 'fruitlessResets'>;

/** Makes a job wait out a hold, or fail if it has waited enough. */
export function waitOut(
  hold: Hold,
  patience: Patience,
  { now, autoResume }: { now: number; autoResume: boolean },
): JobChange {
  const { fruitlessResets } = patience;
  const limitedSince = patience.limitedSince ?? now;
  const deadline = limitedSince + PATIENCE_MS;
  if (autoResume && fruitlessResets >= MAX_FRUITLESS_RESETS) {
    return giveUp(`was still limited after ${MAX_FRUITLESS_RESETS} resets`);
  }
  if (autoResume && now >= deadline) return giveUp('has been limited for 8 days');
  // A reset that is already past is tried at once, and then less and less eagerly.
  const retryAt = hold.until > now ? hold.until : now + Math.min(2 ** fruitlessResets * SECOND, 5 * MINUTE);
  return {
    status: 'rate_limited',
    retry_at: iso(retryAt),
    wake_at: autoResume ? Math.min(retryAt, deadline) : null,
    state: {
      limit: {
        stated: hold.stated,
        automatic: autoResume && retryAt <= deadline,
        ...(hold.account && { account: hold.account }),
      },
      limitedSince,
      fruitlessResets,
    },
  };
}

/** What happens to a job when its `wake_at` comes. */
export function wakeUp(job: JobRecord): JobChange {
  if (job.status === 'pending') return { wake_at: null };
  if (job.status === 'rate_limited' && !job.state.limit?.automatic) return giveUp('has been limited for 8 days');
  return { status: 'pending' };
}

function giveUp(why: string): JobChange {
  return {
    status: 'failed',
    exit_reason: 'rate_limit',
    error: `The agent ${why}, so Errand stopped waiting. Check the plan of its account, then try again.`,
  };
}
