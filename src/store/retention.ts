import { iso } from '../jobs/job.js';
import type { Sql } from './sql.js';

/** Deletions, each of one small batch. The ledger is never among them. */
export class RetentionQueries {
  constructor(private readonly sql: Sql) {}

  expiredJobs(before: number, limit: number): string[] {
    return this.sql
      .all<{ id: string }>(
        'SELECT id FROM jobs WHERE completed_at < ? ORDER BY completed_at LIMIT ?',
        iso(before),
        limit,
      )
      .map((row) => row.id);
  }

  deleteJob(id: string): void {
    const session = this.sql.value<string>('SELECT session_id FROM jobs WHERE id = ?', id);
    this.sql.run('DELETE FROM outbox WHERE job_id = ?', id);
    this.sql.run('DELETE FROM jobs WHERE id = ?', id);
    this.sql.run(
      'DELETE FROM meters WHERE session_id = @session AND NOT EXISTS (SELECT 1 FROM jobs WHERE session_id = @session)',
      { session },
    );
  }

  /** Returns how many rows went. */
  deleteChatRows(before: number, limit: number): number {
    const expired = {
      inbox: 'received_at < @before AND incoming IS NULL',
      offers: 'created_at < @before',
      outbox: 'created_at < @before AND job_id IS NULL',
      threads: `active_at < @before AND NOT EXISTS (SELECT 1 FROM jobs WHERE thread_id = threads.id)
        AND NOT EXISTS (SELECT 1 FROM outbox WHERE thread_id = threads.id)`,
    };
    let deleted = 0;
    for (const [table, condition] of Object.entries(expired)) {
      const batch = `SELECT id FROM ${table} WHERE ${condition} LIMIT @limit`;
      deleted += this.sql.run(`DELETE FROM ${table} WHERE id IN (${batch})`, { before, limit }).changes;
    }
    return deleted;
  }
}
