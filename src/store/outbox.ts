import { randomBytes } from 'node:crypto';
import type { Message } from '../chat/message.js';
import type { Origin } from '../chat/platform.js';
import type { Sql } from './sql.js';

export type Content =
  /** Posts or edits a job's card, as the job then stands. `sending` is the post whose fate is in doubt. */
  | { kind: 'card'; sending?: Message }
  /** The message that a new thread will hang from. */
  | { kind: 'root'; message: Message }
  /** `link` adds a link to a thread once that exists; `elsewhere` drops the post if the thread is in its channel. */
  | { kind: 'post'; message: Message; link?: { threadId: number; elsewhere: boolean }; handle?: string }
  /** Replaces the post that was given this handle. */
  | { kind: 'revision'; handle: string; message: Message }
  /** A file in a job's folder, read when it is sent. */
  | { kind: 'file'; name: string; path: string }
  | { kind: 'upload'; name: string; text: string }
  | { kind: 'whisper'; origin: Origin; message: Message }
  /** A call to an outgoing webhook. */
  | { kind: 'hook'; name: string; event: string; body: string };

/** Which lanes go first when not all can. */
export const URGENCY = { progress: 0, status: 1, result: 2 } as const;

export interface Addressed {
  platform: string;
  /** Items of one lane are delivered in order. Lanes do not wait for each other. */
  lane: string;
  urgency: number;
  thread_id: number | null;
  /** For a post outside any thread. */
  channel: string | null;
  job_id: string | null;
  /** Who gets it as a direct message if its destination is gone. */
  owner: string | null;
  content: Content;
}

/** An item without its content, which may be large. */
export interface Envelope extends Omit<Addressed, 'content'> {
  id: number;
  kind: Content['kind'];
  key: string;
  /** Counts the changes to a card, so that one which came during a delivery is not lost. */
  revision: number;
  created_at: number;
  next_at: number;
  failures: number;
  /** Set from just before sending until there is a clear reply. */
  doubt_since: number | null;
  parts_sent: number;
  last_part: string | null;
  /** How many plainer forms have been tried after the platform refused the content. */
  simplified: number;
}

export interface Item extends Envelope {
  content: Content;
}

const ENVELOPE = `id, platform, lane, kind, urgency, thread_id, channel, job_id, owner, key, revision, created_at,
  next_at, failures, doubt_since, parts_sent, last_part, simplified`;

export const newPostKey = (): string => randomBytes(9).toString('hex');

export class OutboxTable {
  readonly #couriers = new Map<string, () => void>();

  constructor(private readonly sql: Sql) {}

  /** `wake` is called after every commit that gives the platform something to send. */
  onWork(platform: string, wake: () => void): void {
    this.#couriers.set(platform, wake);
  }

  add({ content, ...address }: Addressed, now: number): void {
    const row = { ...address, kind: content.kind, content: JSON.stringify(content) };
    this.sql.insert('outbox', { ...row, key: newPostKey(), created_at: now });
    this.sql.afterCommit(() => this.#couriers.get(address.platform)?.());
  }

  update(id: number, { content, ...change }: Partial<Omit<Item, 'id' | 'kind'>>): void {
    this.sql.update('outbox', id, {
      ...change,
      ...(content && { kind: content.kind, content: JSON.stringify(content) }),
    });
  }

  remove(id: number): void {
    this.sql.run('DELETE FROM outbox WHERE id = ?', id);
  }

  get(id: number): Item | null {
    return this.#items('id = ?', id)[0] ?? null;
  }

  cardOf(jobId: string): Item | null {
    return this.#items("job_id = ? AND kind = 'card'", jobId)[0] ?? null;
  }

  inThread(threadId: number): Item[] {
    return this.#items('thread_id = ?', threadId);
  }

  /** The first item of every lane, the most urgent first, with the channel that it goes to. */
  heads(platform: string): (Envelope & { destination: string | null })[] {
    return this.sql.all(
      `SELECT ${ENVELOPE}, coalesce(channel, (SELECT channel FROM threads WHERE id = thread_id)) AS destination
       FROM outbox WHERE id IN (SELECT min(id) FROM outbox WHERE platform = ? GROUP BY lane)
       ORDER BY urgency DESC, id`,
      platform,
    );
  }

  hasEditWaiting(platform: string): boolean {
    return this.sql.value("SELECT 1 FROM outbox WHERE platform = ? AND lane GLOB 'card *' LIMIT 1", platform) !== null;
  }

  /** Ends the back-off of items that failed. A wait that the platform asked for stands. */
  retryNow(platform: string): void {
    this.sql.run('UPDATE outbox SET next_at = 0 WHERE platform = ? AND failures > 0', platform);
  }

  #items(condition: string, value: unknown): Item[] {
    return this.sql
      .all<Envelope & { content: string }>(`SELECT * FROM outbox WHERE ${condition} ORDER BY id`, value)
      .map((row) => ({ ...row, content: JSON.parse(row.content) as Content }));
  }
}
