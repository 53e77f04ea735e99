import type { Meter, ProcessIdentity, Usage } from '../executor/attempt.js';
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
      `INSERT INTO attempts (id, job_id, type, agent, model, project, user, platform, channel, audience, started_at)
       SELECT ?, jobs.id, type, agent, model, project, user, platform, channel, audience, ?
       FROM jobs LEFT JOIN threads ON threads.id = thread_id WHERE jobs.id = ?`,
      id,
      now,
      jobId,
    );
  }

  setProcess(id: string, process: ProcessIdentity): void {
    this.sql.update('attempts', id, { pid: process.pid, process_started: process.started });
  }

  setModel(id: string, model: string): void {
    this.sql.update('attempts', id, { model });
  }

  setUsage(id: string, { costUsd, turns, tokens }: Usage): void {
    this.sql.update('attempts', id, { cost_usd: costUsd, turns, ...tokens });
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

  totals(jobId: string): JobTotals {
    const row = this.sql.get<Pick<Job, 'cost_usd' | 'turns' | 'duration_ms'> & Tokens & { counted: number }>(
      `SELECT round(sum(cost_usd), 8) AS cost_usd, sum(turns) AS turns, sum(ended_at - started_at) AS duration_ms,
         count(input) AS counted, sum(input) AS input, sum(output) AS output,
         sum(cache_read) AS cache_read, sum(cache_write) AS cache_write
       FROM attempts WHERE job_id = ?`,
      jobId,
    );
    if (!row) throw new Error('An aggregate always has a row');
    const { cost_usd, turns, duration_ms, counted, ...tokens } = row;
    return {
      cost_usd,
      cost_estimated: cost_usd === null ? null : false,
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
