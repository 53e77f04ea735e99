import type { Question } from '../executor/attempt.js';
import type { Start } from '../executor/begin.js';
import type { Order } from '../workers/protocol.js';
import type { Sql } from './sql.js';

/** What stays the same throughout an attempt on a worker. */
export interface Beginning {
  start: Start;
  order: Order;
}

/** How far the bot has come with an attempt's reports. */
export interface Bookmark {
  /** Null until the worker has been told to run it. */
  claim: string | null;
  position: number;
  /** The size of the job's log at that position. */
  logBytes: number;
  /** Those that are open, under the worker's ids. */
  questions: Record<string, Question>;
}

export interface RemoteRow extends Beginning {
  worker: string;
  startedAt: number;
  bookmark: Bookmark | null;
}

/** The open attempts that are on workers. */
export class RemoteAttemptTable {
  constructor(private readonly sql: Sql) {}

  insert(worker: string, beginning: Beginning): void {
    this.sql.insert('remote_attempts', {
      id: beginning.order.attempt.id,
      worker,
      beginning: JSON.stringify(beginning),
    });
  }

  mark(id: string, bookmark: Bookmark): void {
    this.sql.run('INSERT OR REPLACE INTO bookmarks VALUES (?, ?)', id, JSON.stringify(bookmark));
  }

  remove(id: string): void {
    this.sql.run('DELETE FROM remote_attempts WHERE id = ?', id);
  }

  all(): RemoteRow[] {
    return this.sql
      .all<{ worker: string; startedAt: number; beginning: string; bookmark: string | null }>(
        `SELECT worker, started_at AS startedAt, beginning, bookmark
         FROM remote_attempts JOIN attempts USING (id) LEFT JOIN bookmarks USING (id)`,
      )
      .map(({ beginning, bookmark, ...row }) => ({
        ...row,
        ...(JSON.parse(beginning) as Beginning),
        bookmark: bookmark === null ? null : (JSON.parse(bookmark) as Bookmark),
      }));
  }
}
