import type { Sql } from './sql.js';

export interface RequestKey {
  /** Keeps one sender's keys apart from another's. */
  scope: string;
  key: string;
  /** Tells a repeat from another request under the same key. */
  fingerprint: string;
}

const PRUNED_AT_ONCE = 20;

/** The job that each request with a key made. */
export class RequestKeyTable {
  constructor(private readonly sql: Sql) {}

  find(scope: string, key: string, now: number): { fingerprint: string; jobId: string } | null {
    return this.sql.get(
      'SELECT fingerprint, job_id AS jobId FROM request_keys WHERE scope = ? AND key = ? AND expires_at > ?',
      scope,
      key,
      now,
    );
  }

  /** Each new key clears out more expired ones than it adds, so the table needs no sweep. */
  remember({ scope, key, fingerprint }: RequestKey, jobId: string, now: number, keepMs: number): void {
    this.sql.run(
      'DELETE FROM request_keys WHERE rowid IN (SELECT rowid FROM request_keys WHERE expires_at <= ? LIMIT ?)',
      now,
      PRUNED_AT_ONCE,
    );
    this.sql.run(
      'INSERT OR REPLACE INTO request_keys (scope, key, fingerprint, job_id, expires_at) VALUES (?, ?, ?, ?, ?)',
      scope,
      key,
      fingerprint,
      jobId,
      now + keepMs,
    );
  }
}
