import type { Flags, Sql } from './sql.js';

export interface Thread {
  id: number;
  platform: string;
  /** An id; or, until the root is posted, perhaps a `#name` or an `@user`. */
  channel: string;
  /** The message that the thread hangs from; null while Errand has yet to post it. */
  root: string | null;
  title: string;
  private: boolean;
  /** A direct message that stands in for a thread which Errand could not reach. */
  rescue: boolean;
  muted: boolean;
  /** When it got its first job, by the platform's clock. Replies from then on need no mention. */
  listening_since: number | null;
  active_at: number;
}

type Row = Flags<Thread, 'private' | 'rescue' | 'muted'>;

export class ThreadTable {
  constructor(private readonly sql: Sql) {}

  insert(thread: Omit<Thread, 'id' | 'muted'>): Thread {
    const id = this.sql.insert('threads', {
      ...thread,
      private: Number(thread.private),
      rescue: Number(thread.rescue),
    });
    return { ...thread, id, muted: false };
  }

  update(id: number, change: Partial<Omit<Thread, 'id' | 'platform'>>): void {
    const row = Object.entries(change).map(([key, value]) => [key, typeof value === 'boolean' ? Number(value) : value]);
    this.sql.update('threads', id, Object.fromEntries(row));
  }

  require(id: number): Thread {
    const row = this.sql.get<Row>('SELECT * FROM threads WHERE id = ?', id);
    if (!row) throw new Error(`Thread ${id} is not in the database`);
    return decode(row);
  }

  /** Where a platform has no threads, several rows share a place, and the newest speaks for it. */
  at(platform: string, channel: string, root: string): Thread | null {
    const row = this.sql.get<Row>(
      'SELECT * FROM threads WHERE platform = ? AND channel = ? AND root = ? ORDER BY id DESC LIMIT 1',
      platform,
      channel,
      root,
    );
    return row && decode(row);
  }

  /** Job threads that have an unfinished job or were active lately: the former first, and then the latest. */
  recent(platform: string, since: number, limit: number): Thread[] {
    return this.sql
      .all<Row>(
        `WITH busy AS (SELECT thread_id FROM jobs WHERE completed_at IS NULL AND thread_id IS NOT NULL)
         SELECT * FROM threads
         WHERE (active_at >= ? OR id IN busy) AND platform = ? AND root IS NOT NULL AND listening_since IS NOT NULL
         ORDER BY id IN busy DESC, active_at DESC LIMIT ?`,
        since,
        platform,
        limit,
      )
      .map(decode);
  }

  /** Marks the thread's channel as one where only its owner and Errand are. */
  markDirect(id: number): void {
    this.sql.run('UPDATE threads SET direct = 1 WHERE id = ?', id);
  }

  isDirect({ platform, channel }: Thread): boolean {
    return (
      this.sql.value(
        'SELECT 1 FROM threads WHERE platform = ? AND channel = ? AND (direct OR rescue)',
        platform,
        channel,
      ) !== null
    );
  }

  /** The message that was posted under a handle. */
  handled(threadId: number, handle: string): string | null {
    return this.sql.value('SELECT message_id FROM handles WHERE thread_id = ? AND handle = ?', threadId, handle);
  }

  setHandled(threadId: number, handle: string, messageId: string): void {
    this.sql.run('INSERT OR REPLACE INTO handles VALUES (?, ?, ?)', threadId, handle, messageId);
  }

  card(jobId: string): string | null {
    return this.sql.value('SELECT message_id FROM cards WHERE job_id = ?', jobId);
  }

  setCard(jobId: string, messageId: string | null): void {
    if (messageId === null) this.sql.run('DELETE FROM cards WHERE job_id = ?', jobId);
    else this.sql.run('INSERT OR REPLACE INTO cards VALUES (?, ?)', jobId, messageId);
  }
}

function decode(row: Row): Thread {
  return { ...row, private: row.private === 1, rescue: row.rescue === 1, muted: row.muted === 1 };
}
