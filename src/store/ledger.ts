import { DAY, HOUR, MINUTE } from '../clock.js';
import type { Stretch } from '../costs/periods.js';
import type { Grouping } from '../costs/report.js';
import { iso, type Tokens } from '../jobs/job.js';
import type { Sql } from './sql.js';

export type Dimension = Grouping | 'all';

/** Dollars are counted in billionths. */
export interface Sums extends Tokens {
  runs: number;
  nanos: number;
  estimated_nanos: number;
  notional_nanos: number;
  unpriced_tokens: number;
}

export interface GroupSums extends Sums {
  key: string | null;
  platform: string | null;
  /** 1 for the group that stands for all the people or channels that may not be shown. */
  hidden: number;
}

export interface LedgerEntry extends Record<keyof Tokens, number | null> {
  seq: number;
  job_id: string;
  started_at: number;
  type: string;
  agent: string;
  model: string | null;
  project: string;
  user: string | null;
  platform: string | null;
  channel: string | null;
  cost_usd: number | null;
  estimated: number;
  notional: number;
  turns: number | null;
  duration_ms: number | null;
  /** Its beginning; null once the job is deleted. */
  prompt: string | null;
}

const QUARTER = 15 * MINUTE;
const SUMS =
  'runs, nanos, estimated_nanos, notional_nanos, unpriced_tokens, input, output, cache_read, cache_write'.replace(
    /\w+/g,
    'ifnull(sum($&), 0) AS $&',
  );

/** A stretch is read as its whole UTC days, and the quarters of an hour before and after them. */
const cellsIn = (index = ''): string => `
  (SELECT ${QUARTER} AS size, @from AS low, @firstDay AS high
   UNION ALL SELECT ${DAY}, @firstDay, @lastDay UNION ALL SELECT ${QUARTER}, @lastDay, @to)
  CROSS JOIN spend ${index} ON dimension = @dimension AND width = size AND start >= low AND start < high`;

function boundsOf({ from, to }: Stretch) {
  const firstDay = Math.min(Math.ceil(from / DAY) * DAY, to);
  return { from, to, firstDay, lastDay: Math.max(Math.floor(to / DAY) * DAY, firstDay) };
}

/** What agents have spent. Sums come from rolled-up totals, so they take no longer as the ledger grows. */
export class Ledger {
  constructor(private readonly sql: Sql) {}

  total(stretch: Stretch): Sums {
    const sums = this.sql.get<Sums>(`SELECT ${SUMS} FROM ${cellsIn()}`, { ...boundsOf(stretch), dimension: 'all' });
    if (!sums) throw new Error('An aggregate always has a row');
    return sums;
  }

  /** In dollars. The key of `all` is empty. */
  spentBy(dimension: Dimension, key: string, stretch: Stretch): number {
    const sql = `SELECT sum(nanos) / 1e9 FROM ${cellsIn('INDEXED BY spend_by_key')} WHERE key = @key`;
    return this.sql.value<number>(sql, { ...boundsOf(stretch), dimension, key }) ?? 0;
  }

  /** Dearest first. With `audiences`, the people and channels of other private places are merged into one group. */
  groups(dimension: Grouping, stretch: Stretch, audiences: string[] | null): GroupSums[] {
    return this.sql.all<GroupSums>(
      `SELECT hidden, iif(hidden, NULL, nullif(key, '')) AS key, iif(hidden, NULL, nullif(platform, '')) AS platform, ${SUMS}
       FROM (
         SELECT spend.*, private_to != '' AND @audiences IS NOT NULL
           AND private_to NOT IN (SELECT value FROM json_each(@audiences)) AS hidden
         FROM ${cellsIn()}
       )
       GROUP BY 1, 2, 3 ORDER BY sum(nanos) DESC, sum(unpriced_tokens) DESC, 2`,
      { ...boundsOf(stretch), dimension, audiences: audiences && JSON.stringify(audiences) },
    );
  }

  /** The ids of the dearest stored jobs that began in the stretch: the dearest among each hour's dearest. */
  dearestJobs({ from, to }: Stretch, audiences: string[] | null, limit: number): string[] {
    const hours: string[] = [];
    for (let hour = from - (from % HOUR); hour < to; hour += HOUR) hours.push(iso(hour).slice(0, 13));
    return this.sql
      .all<{ id: string }>(
        `SELECT jobs.id FROM json_each(@hours) hours CROSS JOIN jobs ON seq IN (
           SELECT seq FROM jobs INDEXED BY jobs_by_hour_and_cost
           WHERE substr(started_at, 1, 13) = hours.value AND cost_usd > 0 AND attempts > 0
             AND started_at >= @from AND started_at < @to
             AND (audience IS NULL OR @audiences IS NULL OR audience IN (SELECT value FROM json_each(@audiences)))
           ORDER BY cost_usd DESC LIMIT ${limit}
         )
         ORDER BY cost_usd DESC, seq LIMIT ${limit}`,
        {
          hours: JSON.stringify(hours),
          from: iso(from),
          to: iso(to),
          audiences: audiences && JSON.stringify(audiences),
        },
      )
      .map(({ id }) => id);
  }

  /** Agents' attempts, oldest first. They are read in pages, so the store can be written to between any two. */
  *entries({ from, to }: Stretch): Generator<LedgerEntry> {
    let after: Pick<LedgerEntry, 'started_at' | 'seq'> | undefined = { started_at: from, seq: 0 };
    while (after) {
      const page: LedgerEntry[] = this.sql.all<LedgerEntry>(
        `SELECT rowid AS seq, job_id, started_at, type, agent, model, project, user, platform,
           iif(audience IS NULL, NULL, channel) AS channel, cost_usd, estimated, notional, turns,
           input, output, cache_read, cache_write, max(ended_at - started_at - waited_ms, 0) AS duration_ms,
           (SELECT substr(prompt, 1, 10000) FROM jobs WHERE jobs.id = job_id) AS prompt
         FROM attempts WHERE (started_at, rowid) > (?, ?) AND started_at < ? AND agent IS NOT NULL
         ORDER BY started_at, rowid LIMIT 500`,
        after.started_at,
        after.seq,
        to,
      );
      yield* page;
      after = page.at(-1);
    }
  }

  /** True the first time that it is asked about `key`, which it remembers until `expiresAt`. */
  claimNotice(key: string, now: number, expiresAt: number): boolean {
    this.sql.run('DELETE FROM cost_notices WHERE expires_at <= ?', now);
    return this.sql.run('INSERT OR IGNORE INTO cost_notices VALUES (?, ?)', key, expiresAt).changes > 0;
  }

  /** The date of the latest digest that has been dealt with. */
  lastDigest(platform: string, kind: string): string | null {
    return this.sql.value<string>('SELECT last_due_on FROM digests WHERE platform = ? AND kind = ?', platform, kind);
  }

  setLastDigest(platform: string, kind: string, date: string): void {
    this.sql.run('INSERT OR REPLACE INTO digests VALUES (?, ?, ?)', platform, kind, date);
  }

  forgetDigests(kind: string): void {
    this.sql.run('DELETE FROM digests WHERE kind = ?', kind);
  }
}
