import type { PricedUsage } from '../costs/pricing.js';
import type { Meter, ProcessIdentity } from '../executor/attempt.js';
import type { Job, Tokens } from '../jobs/job.js';
import type { Sql } from './sql.js';

export interface OpenAttempt {
  id: string;
  jobId: string;
  startedAt: number;
  process: ProcessIdentity | null;
}

export type JobTotals = Pick<Job, 'cost_usd' | 'cost_estimated' | 'turns' | 'tokens' | 'duration_ms'>;

/** One row for every process that was started: what it used, and how to find it again after a crash. */
export class AttemptTable {
  constructor(private readonly sql: Sql) {}

  open(id: string, jobId: string, now: number): void {
    this.sql.run(
      `INSERT INTO attempts (id, job_id, type, agent, model, project, user, platform, channel, audience, session_id, prefix_hash, started_at)
       SELECT ?, jobs.id, type, agent, model, project, user, platform, channel, audience, session_id, request ->> '$.prefixHash', ?
       FROM jobs LEFT JOIN threads ON threads.id = thread_id WHERE jobs.id = ?`,
      id,
      now,
      jobId,
    );
  }

  /** On a worker, running time begins when it is told to start. */
  setStart(id: string, now: number): void {
    this.sql.update('attempts', id, { started_at: now });
  }

  /** For one that no worker ever started. */
  forget(id: string): void {
    this.sql.run('DELETE FROM attempts WHERE id = ?', id);
  }

  setProcess(id: string, process: ProcessIdentity): void {
    this.sql.update('attempts', id, { pid: process.pid, process_started: process.started });
  }

  setSession(id: string, sessionId: string, model: string | null): void {
    this.sql.update('attempts', id, { session_id: sessionId, ...(model !== null && { model }) });
  }

  setUsage(id: string, { costUsd, turns, tokens, estimated, notional }: PricedUsage): void {
    this.sql.update('attempts', id, {
      cost_usd: costUsd,
      turns,
      ...tokens,
      estimated: Number(estimated),
      notional: Number(notional),
    });
  }

  /** Time spent waiting for people, which is not running time. */
  setWaited(id: string, ms: number): void {
    this.sql.update('attempts', id, { waited_ms: ms });
  }

  close(id: string, now: number): void {
    this.sql.update('attempts', id, { ended_at: now });
  }

  stillOpen(): OpenAttempt[] {
    return this.sql
      .all<Omit<OpenAttempt, 'process'> & { pid: number | null; started: string }>(
        `SELECT id, job_id AS jobId, started_at AS startedAt, pid, process_started AS started
         FROM attempts WHERE ended_at IS NULL`,
      )
      .map(({ pid, started, ...attempt }) => ({ ...attempt, process: pid === null ? null : { pid, started } }));
  }

  totals(jobIds: string[]): JobTotals {
    const row = this.sql.get<
      Pick<Job, 'cost_usd' | 'turns' | 'duration_ms'> & Tokens & { counted: number; estimated: number }
    >(
      `SELECT round(sum(cost_usd), 8) AS cost_usd, sum(turns) AS turns,
         sum(max(ended_at - started_at - waited_ms, 0)) AS duration_ms,
         max(estimated OR (cost_usd IS NULL AND input + output > 0)) AS estimated,
         count(input) AS counted, sum(input) AS input, sum(output) AS output,
         sum(cache_read) AS cache_read, sum(cache_write) AS cache_write
       FROM attempts WHERE job_id IN (SELECT value FROM json_each(?))`,
      JSON.stringify(jobIds),
    );
    if (!row) throw new Error('An aggregate always has a row');
    const { cost_usd, turns, duration_ms, counted, estimated, ...tokens } = row;
    return {
      cost_usd,
      cost_estimated: cost_usd === null ? null : estimated === 1,
      turns,
      duration_ms,
      tokens: counted > 0 ? tokens : null,
    };
  }

  meter(sessionId: string): Meter | null {
    const meter = this.sql.value<string>('SELECT meter FROM meters WHERE session_id = ?', sessionId);
    return meter === null ? null : (JSON.parse(meter) as Meter);
  }

  setMeter(sessionId: string, meter: Meter): void {
    this.sql.run('INSERT OR REPLACE INTO meters VALUES (?, ?)', sessionId, JSON.stringify(meter));
  }
}
