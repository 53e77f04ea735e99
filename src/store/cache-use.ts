import type { Tokens } from '../jobs/job.js';
import type { Sql } from './sql.js';

/** What one agent's runs with one model used. */
export interface CacheUse extends Tokens {
  agent: string;
  model: string | null;
  runs: number;
  /** The runs that read from the cache. */
  hits: number;
  firstAt: number;
  lastAt: number;
}

/** The cache tokens that the CLIs reported. Attempts outlive their jobs, and hold no prompt. */
export class CacheUseQueries {
  constructor(private readonly sql: Sql) {}

  since(time: number, now: number): CacheUse[] {
    return this.#where('started_at >= ?', time, now);
  }

  ofSession(id: string, now: number): CacheUse[] {
    return this.#where('session_id = ?', id, now);
  }

  ofPrefix(hash: string, now: number): CacheUse[] {
    return this.#where('prefix_hash = ?', hash, now);
  }

  /** A run that is still going is using the cache now. One with no tokens never reached the model. */
  #where(condition: string, value: string | number, now: number): CacheUse[] {
    return this.sql.all(
      `SELECT agent, model, count(*) AS runs, sum(cache_read > 0) AS hits,
         sum(input) AS input, sum(output) AS output, sum(cache_read) AS cache_read, sum(cache_write) AS cache_write,
         min(started_at) AS firstAt, max(coalesce(ended_at, ?)) AS lastAt
       FROM attempts WHERE ${condition} AND agent IS NOT NULL AND input + cache_read + cache_write > 0
       GROUP BY agent, model`,
      now,
      value,
    );
  }
}
