import { HOUR, MINUTE } from '../clock.js';
import type { Core } from '../core.js';
import { changeJob } from '../jobs/lifecycle.js';
import type { JobRecord } from '../jobs/record.js';
import type { Hold } from '../store/holds.js';
import type { Account } from '../workers/machines.js';
import type { Setback } from './attempt.js';

type Limit = Exclude<Setback, { kind: 'transient' }>;

/** An agent, and the model that a job asks of it. */
export interface Demand {
  agent: string | null;
  model: string | null;
  /** Left out, it is any account. */
  account?: string | null;
}

const FIRST_CHECK_MS = 5 * MINUTE;
// Notices that give the time left, not the time, differ a little from one job to the next.
const SAME_RESET_WITHIN_MS = 10 * MINUTE;

const demandOf = ({ agent, request }: JobRecord, account: string | null): Demand => ({
  agent,
  model: request.model,
  account,
});

export function covers(hold: Hold, { agent, model, account = hold.account }: Demand): boolean {
  if (hold.lifted || hold.agent !== agent || hold.account !== account) return false;
  if (hold.model === null || model === hold.met_with) return true;
  const [asked, limited] = [model?.toLowerCase(), hold.model.toLowerCase()];
  // `Opus` is a family, and part of its models' names. A full name is only itself: `flash` is not `flash-lite`.
  return /\d/.test(limited) ? asked === limited : (asked?.includes(limited) ?? false);
}

/** Of the holds in force, the one that lasts longest. */
export function holdOn(holds: Hold[], demand: Demand, now: number): Hold | undefined {
  return holds.filter((hold) => hold.until > now && covers(hold, demand)).sort((a, b) => b.until - a.until)[0];
}

/** What a limit makes of the hold before it, and whether that is news. */
function nextHold(
  previous: Hold | undefined,
  limit: Limit,
  met: Account & { model: string | null; now: number },
): { hold: Hold; news: boolean } {
  const { now } = met;
  const ongoing = previous && !previous.lifted && now - previous.until < HOUR ? previous : undefined;
  const base = {
    agent: met.agent,
    account: met.account,
    model: limit.model,
    met_with: met.model,
    since: now,
    lifted: false,
  };
  if (limit.kind === 'limit') {
    const news = !ongoing?.stated || limit.retryAt - ongoing.until > SAME_RESET_WITHIN_MS;
    return { hold: { ...base, stated: true, until: limit.retryAt, checks: 0 }, news };
  }
  // Jobs that were running together meet the limit together, which is one check and not several.
  if (ongoing && ongoing.until > now) return { hold: ongoing, news: false };
  const checks = ongoing && !ongoing.stated ? ongoing.checks + 1 : 0;
  const until = now + Math.min(FIRST_CHECK_MS * 2 ** checks, HOUR);
  return { hold: { ...base, stated: false, until, checks }, news: checks === 0 };
}

export function placeHold(core: Core, { agent, account }: Account, model: string | null, limit: Limit): Hold {
  const previous = core.store.holds
    .all()
    .find((hold) => hold.agent === agent && hold.account === account && hold.model === limit.model);
  const { hold, news } = nextHold(previous, limit, { agent, account, model, now: core.clock.now() });
  core.store.holds.save(hold);
  if (news) core.changes.emit('hold', hold);
  return hold;
}

/** An attempt got through, which disproves the holds that were placed before it began. Their jobs go back in the queue. */
export function liftHolds(core: Core, job: JobRecord, account: string | null, startedAt: number): void {
  const { store, clock } = core;
  const disproved = store.holds.all().filter((hold) => hold.since <= startedAt && covers(hold, demandOf(job, account)));
  if (disproved.length === 0) return;
  for (const hold of disproved) store.holds.save({ ...hold, lifted: true });
  const remaining = store.holds.all();
  for (const waiting of store.jobs.withStatus('rate_limited')) {
    const demand = demandOf(waiting, waiting.state.limit?.account ?? null);
    const freed = disproved.some((hold) => covers(hold, demand)) && !holdOn(remaining, demand, clock.now());
    if (freed && core.config.autoResume) changeJob(core, waiting.id, { status: 'pending' });
  }
}
