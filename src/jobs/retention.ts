import { DAY, HOUR, SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { removeIdleWorkspaces } from '../workspaces/clean-up.js';
import { iso } from './job.js';

const BATCH = 100;
const WORKSPACE_IDLE_MS = 3 * DAY;
// Catching up looks back a week, and must still recognise what it finds there.
const SHORTEST_CHAT_MEMORY_MS = 8 * DAY;

/** Deletes what has expired, hourly, in batches small enough not to hold up a request. Returns a function that stops it. */
export function startRetention(core: Core): () => void {
  const sweep = (): void => {
    let more = false;
    try {
      more = deleteBatch(core);
      core.store.keepReserve();
      if (!more) void removeWorkspaces(core);
    } catch (err) {
      core.log.error({ err }, 'Could not delete expired jobs');
    }
    stop = more ? afterWaitingRequests(sweep) : core.clock.at(core.clock.now() + HOUR, sweep);
  };
  let stop = core.clock.at(core.clock.now() + SECOND, sweep);
  return () => stop();
}

/** A timer that is already due can run straight after the one before, with no turn for the network in between. */
function afterWaitingRequests(work: () => void): () => void {
  const immediate = setImmediate(work);
  return () => clearImmediate(immediate);
}

function deleteBatch({ store, logs, clock, config }: Core): boolean {
  const now = clock.now();
  const expired = store.retention.expiredJobs(now - config.retentionMs, BATCH);
  // Logs first: a crash in between leaves a row to find again, not a file that nothing names.
  for (const id of expired) logs.remove(id);
  return store.transaction(() => {
    for (const id of expired) store.retention.deleteJob(id);
    const chatRows = store.retention.deleteChatRows(now - Math.max(config.retentionMs, SHORTEST_CHAT_MEMORY_MS), BATCH);
    return expired.length === BATCH || chatRows >= BATCH;
  });
}

/** Only what is merged and clean goes, and a thread that comes back to life gets its worktree again. */
async function removeWorkspaces({ config, store, clock, log }: Core): Promise<void> {
  const isInUse = (_project: string, name: string): boolean =>
    store.jobs.awaitsForkOf(name) ||
    store.jobs
      .inWorkspace(name)
      .some(({ completed_at }) => completed_at === null || completed_at > iso(clock.now() - WORKSPACE_IDLE_MS));
  try {
    const { removed, kept } = await removeIdleWorkspaces(config, isInUse);
    if (removed.length + kept.length > 0) log.debug({ removed, kept }, 'Cleaned up worktrees');
  } catch (err) {
    log.warn({ err }, 'Could not clean up worktrees');
  }
}
