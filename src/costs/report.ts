import type { Core } from '../core.js';
import { iso, type Job, type Tokens } from '../jobs/job.js';
import { excerpt } from '../secrets.js';
import type { Sums } from '../store/ledger.js';
import { type Days, dateAt, daysOf, isoDate, type Period, stretchOf } from './periods.js';

export { PERIODS, type Period } from './periods.js';

export const GROUPINGS = ['user', 'agent', 'project', 'channel', 'type'] as const;
export type Grouping = (typeof GROUPINGS)[number];

const DEAREST_JOBS = 3;

export interface Spend {
  /** Includes the estimated and the notional dollars. It leaves out `unpriced_tokens`, so 0 need not mean free. */
  total_usd: number;
  estimated_usd: number;
  notional_usd: number;
  unpriced_tokens: number;
  /** Attempts of agent jobs. */
  runs: number;
  tokens: Tokens;
}

export interface CostGroup extends Spend {
  /** Null for work that has no person or channel, and for the private group. */
  key: string | null;
  /** A person's, where it is known. */
  name: string | null;
  /** Where a person or a channel is. */
  platform: string | null;
  /** Stands for the people or channels of all the private places that the reader is not in. */
  private: boolean;
}

export interface Breakdown extends Spend {
  by: Grouping;
  timezone: string;
  from: string;
  to: string;
  /** The whole period before. */
  previous: Spend;
  /** The share of input tokens that came from the cache. */
  cache_hit_rate: number | null;
  groups: CostGroup[];
  /** `prompt` is only the beginning. */
  dearest: Pick<Job, 'id' | 'agent' | 'prompt' | 'cost_usd' | 'cost_estimated'>[];
}

export interface CostReport extends Breakdown {
  period: Period;
}

interface View {
  by?: Grouping;
  /** As in `Caller`: the audiences that may be shown, or null for all. */
  audiences?: string[] | null;
}

export function costReport(core: Core, { period = 'today', ...view }: View & { period?: Period } = {}): CostReport {
  const today = dateAt(core.clock.now(), core.config.timezone);
  return { period, ...breakdownOf(core, daysOf(period, today), daysOf(period, today, 1), view) };
}

export function breakdownOf(core: Core, days: Days, before: Days, { by = 'agent', audiences = null }: View): Breakdown {
  const { ledger, jobs, people } = core.store;
  const { timezone } = core.config;
  const stretch = stretchOf(days, timezone);
  const total = spendOf(ledger.total(stretch));
  const { input, cache_read, cache_write } = total.tokens;
  const allInput = input + cache_read + cache_write;
  return {
    by,
    timezone,
    from: iso(stretch.from),
    to: iso(stretch.to),
    ...total,
    previous: spendOf(ledger.total(stretchOf(before, timezone))),
    cache_hit_rate: allInput > 0 ? cache_read / allInput : null,
    groups: ledger.groups(by, stretch, audiences).map((sums) => ({
      key: sums.key,
      name: by === 'user' ? people.nameOf(sums.key) : null,
      platform: sums.platform,
      private: sums.hidden === 1,
      ...spendOf(sums),
    })),
    dearest: ledger.dearestJobs(stretch, audiences, DEAREST_JOBS).map((id) => {
      const { agent, prompt, cost_usd, cost_estimated } = jobs.require(id);
      return { id, agent, prompt: excerpt(prompt, 200, core.mask), cost_usd, cost_estimated };
    }),
  };
}

/** The last `days` days of the configured zone, oldest first and ending with today. */
export function dailySpend({ store, clock, config }: Core, days: number): (Spend & { date: string })[] {
  const today = dateAt(clock.now(), config.timezone);
  return Array.from({ length: days }, (_, index) => {
    const day = daysOf('today', today, days - 1 - index);
    return { date: isoDate(day.first), ...spendOf(store.ledger.total(stretchOf(day, config.timezone))) };
  });
}

function spendOf(sums: Sums): Spend {
  const { runs, unpriced_tokens, input, output, cache_read, cache_write } = sums;
  return {
    total_usd: sums.nanos / 1e9,
    estimated_usd: sums.estimated_nanos / 1e9,
    notional_usd: sums.notional_nanos / 1e9,
    unpriced_tokens,
    runs,
    tokens: { input, output, cache_read, cache_write },
  };
}
