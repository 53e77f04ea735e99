import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { holdOn } from '../executor/holds.js';
import type { JobRecord } from '../jobs/record.js';

/** When the quota that a job needs returns. A review by several agents waits for the last of them. */
export function resetFor(core: Core, { agent, request }: JobRecord): number {
  const agents = request.panel?.agents ?? (agent === null ? [] : [agent]);
  if (agents.length === 0) {
    throw new Refusal('invalid', 'A script uses no quota, so it has no reset. Give a time, as in "at 2am".');
  }
  const resets = agents.flatMap((name) => resetOf(core, name, request.model) ?? []);
  if (resets.length > 0) return Math.max(...resets);
  throw new Refusal(
    'conflict',
    `No reset is known for ${agents.join(' or ')}: it is not at a limit, and has reported no window that is still open. Send the request now, or give a time, as in "at 2am".`,
  );
}

function resetOf({ store, clock }: Core, agent: string, model: string | null): number | null {
  const now = clock.now();
  const hold = holdOn(store.holds.all(), { agent, model }, now);
  if (hold) return hold.until;
  const open = store.holds
    .windows(agent)
    .flatMap(({ used, resetAt }) => (resetAt !== null && resetAt > now ? { resetAt, full: (used ?? 0) >= 1 } : []))
    .sort((a, b) => a.resetAt - b.resetAt);
  // The next window to reset brings nothing back while a longer one is used up.
  return (open.findLast(({ full }) => full) ?? open[0])?.resetAt ?? null;
}
