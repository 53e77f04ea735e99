import type { Profile } from '../workers/profile.js';
import type { Sql } from './sql.js';

export interface KnownWorker extends Profile {
  online: boolean;
  lastSeenAt: number;
}

/** Every worker that has been heard from, as it last described itself. */
export class WorkerTable {
  constructor(private readonly sql: Sql) {}

  all(): KnownWorker[] {
    return this.sql
      .all<{ online: number; last_seen_at: number; profile: string }>('SELECT * FROM workers ORDER BY name')
      .map((row) => ({
        ...(JSON.parse(row.profile) as Profile),
        online: row.online === 1,
        lastSeenAt: row.last_seen_at,
      }));
  }

  save({ online, lastSeenAt, ...profile }: KnownWorker): void {
    const row = [profile.name, Number(online), lastSeenAt, JSON.stringify(profile)];
    this.sql.run('INSERT OR REPLACE INTO workers VALUES (?, ?, ?, ?)', ...row);
  }

  setAway(name: string): void {
    this.sql.run('UPDATE workers SET online = 0 WHERE name = ?', name);
  }

  forget(name: string): void {
    this.sql.run('DELETE FROM workers WHERE name = ?', name);
  }

  countRunning(name: string): number {
    return this.sql.value<number>('SELECT count(*) FROM remote_attempts WHERE worker = ?', name) ?? 0;
  }
}
