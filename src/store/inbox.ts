import type { Incoming } from '../chat/platform.js';
import type { Sql } from './sql.js';

export interface Received {
  id: number;
  incoming: Incoming;
  receivedAt: number;
  /** It was found in history, or delivered late. */
  missed: boolean;
}

/** A request that waits behind a button. */
export interface Offer {
  incoming: Exclude<Incoming, { kind: 'button' }>;
  /** It looked like a mistyped command, and the button sends it to the agent all the same. */
  asPrompt: boolean;
}

const UNSEEN = 'unseen ';

/** Requests from chat, stored before they are acknowledged and remembered after they are handled. */
export class InboxTable {
  constructor(private readonly sql: Sql) {}

  has(platform: string, key: string): boolean {
    return this.sql.value('SELECT 1 FROM inbox WHERE platform = ? AND key = ?', platform, key) !== null;
  }

  add(platform: string, { incoming, receivedAt, missed }: Omit<Received, 'id'>): Received {
    const id = this.sql.insert('inbox', {
      platform,
      key: incoming.key,
      received_at: receivedAt,
      missed: Number(missed),
      incoming: JSON.stringify(incoming),
    });
    return { id, incoming, receivedAt, missed };
  }

  unhandled(platform: string): Received[] {
    return this.sql
      .all<{ id: number; incoming: string; receivedAt: number; missed: number }>(
        `SELECT id, incoming, received_at AS receivedAt, missed FROM inbox
         WHERE platform = ? AND incoming IS NOT NULL ORDER BY id`,
        platform,
      )
      .map((row) => ({ ...row, incoming: JSON.parse(row.incoming) as Incoming, missed: row.missed === 1 }));
  }

  markHandled(id: number): void {
    this.sql.update('inbox', id, { incoming: null });
  }

  /** The time up to which nothing on the platform can have been missed; null before its first connection. */
  heardUntil(platform: string): number | null {
    return this.sql.value('SELECT time FROM heard_until WHERE platform = ?', platform);
  }

  setHeardUntil(platform: string, time: number): void {
    this.sql.run('INSERT OR REPLACE INTO heard_until VALUES (?, ?)', platform, time);
  }

  /** Remembers, among a thread's handles, a message that was not passed to its agent. */
  markUnseen(threadId: number, messageId: string): void {
    this.sql.run('INSERT OR IGNORE INTO handles VALUES (?, ?, ?)', threadId, UNSEEN + messageId, messageId);
  }

  unseen(threadId: number): string[] {
    return this.sql
      .all<{ id: string }>(
        'SELECT message_id AS id FROM handles WHERE thread_id = ? AND handle = ? || message_id',
        threadId,
        UNSEEN,
      )
      .map(({ id }) => id);
  }

  markSeen(threadId: number, messageIds: string[]): void {
    for (const id of messageIds)
      this.sql.run('DELETE FROM handles WHERE thread_id = ? AND handle = ?', threadId, UNSEEN + id);
  }

  addOffer(id: string, offer: Offer, now: number): void {
    this.sql.insert('offers', { id, created_at: now, offer: JSON.stringify(offer) });
  }

  offer(id: string): (Offer & { taken: boolean }) | null {
    const row = this.sql.get<{ offer: string; taken: number }>('SELECT offer, taken FROM offers WHERE id = ?', id);
    return row && { ...(JSON.parse(row.offer) as Offer), taken: row.taken === 1 };
  }

  takeOffer(id: string): void {
    this.sql.update('offers', id, { taken: 1 });
  }
}
