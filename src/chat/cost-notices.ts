import type { DateTime } from 'luxon';
import { countTokens } from '../agents/tokens.js';
import { MINUTE } from '../clock.js';
import type { Core } from '../core.js';
import { allowanceOf } from '../costs/budgets.js';
import { type DigestRule, datesOwed, daysCovered, lastDueOn, nextDueAt } from '../costs/digests.js';
import { isoDate, stretchAt } from '../costs/periods.js';
import { breakdownOf } from '../costs/report.js';
import { standingsOf } from '../costs/standings.js';
import type { JobRecord } from '../jobs/record.js';
import type { Message } from './message.js';
import { queueAtHome } from './outbox/queue.js';
import { budgetNoticeOf, unpricedNoticeOf } from './views/budget-notices.js';
import { digestOf } from './views/cost-report.js';

const THRESHOLDS = [80, 100];
// A platform that comes back after months gets the latest digests, not a flood.
const MOST_LATE_DIGESTS = 7;

/** Budget notices and digests. Returns a function that stops them. */
export function startCostNotices(core: Core, platforms: string[]): () => void {
  const homes = platforms.filter((platform) => core.config.homeChannels[platform] !== undefined);
  if (homes.length === 0) return () => undefined;
  // These two stay, for the attempts that end as the bot stops.
  core.changes.on('spent', (job) => {
    noteBudgets(core, homes, job);
    noteMissingPrice(core, homes, job);
  });
  // Running jobs, a crash or a lowered cap can use a budget up without any attempt ending.
  core.changes.on('job', ({ before, job }) => {
    if (job.exit_reason === 'budget' && before?.status === 'pending') noteBudgets(core, homes, job);
  });
  return startDigests(core, homes);
}

function noteBudgets(core: Core, homes: string[], job: JobRecord): void {
  const { ledger, threads } = core.store;
  for (const standing of standingsOf(core, job)) {
    const { scope, key, term, capUsd, spentUsd, renewsAt } = standing;
    // The cap is part of the key, so that a budget which was raised is heard of again.
    const isNews = (percent: number): boolean =>
      ledger.claimNotice(JSON.stringify([scope, key, term, capUsd, percent]), core.clock.now(), renewsAt);
    const reached = THRESHOLDS.filter((percent) => Math.round(spentUsd * 1e6) >= Math.round(capUsd * percent * 1e4));
    const percent = capUsd > 0 ? reached.filter(isNews).at(-1) : undefined;
    if (percent === undefined) continue;
    const origin = {
      platform: job.thread_id === null ? null : threads.require(job.thread_id).platform,
      isPrivate: job.audience?.includes(':') ?? false,
      name: scope === 'user' ? core.store.people.nameOf(key) : null,
    };
    tell(core, homes, (platform) => budgetNoticeOf(standing, percent, origin, platform));
  }
}

/** Whoever set a budget must learn that it does not hold. */
function noteMissingPrice(core: Core, homes: string[], job: JobRecord): void {
  const { agent, model, cost_usd, tokens } = job;
  if (agent === null || cost_usd !== null || !tokens || countTokens(tokens) === 0) return;
  if (allowanceOf(core, job) === null) return;
  const now = core.clock.now();
  const { to } = stretchAt('month', now, core.config.timezone);
  if (!core.store.ledger.claimNotice(JSON.stringify(['price', agent, model]), now, to)) return;
  tell(core, homes, () => unpricedNoticeOf(agent, model));
}

function tell(core: Core, homes: string[], messageFor: (platform: string) => Message): void {
  for (const platform of homes) queueAtHome(core, platform, { kind: 'post', message: messageFor(platform) });
}

function startDigests(core: Core, homes: string[]): () => void {
  const { clock, config, store } = core;
  let stop = (): void => undefined;
  const catchUp = (): void => {
    const now = clock.now();
    const wakes: number[] = [];
    for (const [kind, rule] of Object.entries(config.digests)) {
      try {
        if (!rule) store.ledger.forgetDigests(kind);
        else {
          const dueOn = lastDueOn(rule, now, config.timezone);
          for (const platform of homes) store.transaction(() => queueDigests(core, platform, kind, rule, dueOn));
          wakes.push(nextDueAt(rule, now, config.timezone));
        }
      } catch (err) {
        core.log.error({ err }, `Could not prepare the ${kind} cost digest`);
        wakes.push(now + MINUTE);
      }
    }
    if (wakes.length > 0) stop = clock.at(Math.min(...wakes), catchUp);
  };
  catchUp();
  return () => stop();
}

/** The posts and the record of them are one transaction, which is what makes each digest go out exactly once. */
function queueDigests(core: Core, platform: string, kind: string, rule: DigestRule, dueOn: DateTime): void {
  const { ledger } = core.store;
  const done = ledger.lastDigest(platform, kind);
  if (done !== null && done >= isoDate(dueOn)) return;
  ledger.setLastDigest(platform, kind, isoDate(dueOn));
  // Digests that have only now been turned on begin with the next one.
  if (done === null) return;
  const owed = datesOwed(rule, done, dueOn)
    .map((date) => breakdownOf(core, daysCovered(rule, date), daysCovered(rule, date, 1), { audiences: [platform] }))
    .filter(({ runs }) => runs > 0);
  for (const breakdown of owed.slice(-MOST_LATE_DIGESTS)) {
    queueAtHome(core, platform, { kind: 'post', message: digestOf(breakdown, rule.weekday !== undefined, platform) });
  }
}
