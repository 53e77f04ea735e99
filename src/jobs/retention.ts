import { DAY, HOUR, SECOND } from '../clock.js';
import type { Core } from '../core.js';

const BATCH = 100;
// Catching up looks back a week, and must still recognise what it finds there.
const SHORTEST_CHAT_MEMORY_MS = 8 * DAY;

/** Deletes what has expired, hourly, in batches small enough not to hold up a request. Returns a function that stops it. */
export function startRetention(core: Core): () => void {
  const sweep = (): void => {
    let more = false;
    try {
      more = deleteBatch(core);
      core.store.keepReserve();
    } catch (err) {
      core.log.error({ err }, 'Could not delete expired jobs');
    }
    stop = core.clock.at(core.clock.now() + (more ? 0 : HOUR), sweep);
  };
  let stop = core.clock.at(core.clock.now() + SECOND, sweep);
  return () => stop();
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
