import type { Core } from '../core.js';
import type { JobRecord } from '../jobs/record.js';

/** After this long, the card's first call has left and Errand is only waiting for the network. */
const PATIENCE_MS = 20;

/** Starting a process holds up the event loop for milliseconds, which a job's first card should not wait for. */
export async function letCardGoFirst({ store, changes }: Core, { id, thread_id }: JobRecord): Promise<void> {
  if (thread_id === null || store.threads.card(id) !== null) return;
  await new Promise<void>((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      changes.off('card', onCard);
      resolve();
    };
    const onCard = (jobId: string): void => void (jobId === id && end());
    const timer = setTimeout(end, PATIENCE_MS);
    changes.on('card', onCard);
  });
}
