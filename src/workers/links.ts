import type { Connection } from '../chat/platform.js';
import type { Batch, Order, Ruling, Signal } from './protocol.js';

/** How the bot reaches its workers. It may lose or repeat anything, and it parses all that it hands on. */
export interface LinkToWorkers {
  listen(ears: BotEars): void;
  connection(): Connection;
  /** Resolves once everything that was sent to the bot before now has been heard, and rejects if it cannot tell. */
  catchUp(): Promise<void>;
  /** Queues the order, unless it is queued or taken already. */
  deliver(worker: { name: string; timeoutMs: number }, order: Order, read: ReadAttachment): Promise<void>;
  /** Hands over the waiting reports in order, and then drops them. */
  collect(attemptId: string, take: (batches: Batch[]) => void): Promise<void>;
  tell(worker: string, ruling: Ruling): Promise<void>;
  /** Drops what is left of an attempt that has ended. */
  discard(worker: string, order: Order): Promise<void>;
  close(): Promise<void>;
}

export type ReadAttachment = (name: string) => Promise<Buffer>;

export interface BotEars {
  /** Now or again. Reports may have come meanwhile. */
  connected(): void;
  signal(signal: Signal): void;
  /** The queue's lock on this attempt has lapsed. */
  stalled(attemptId: string): void;
}

/** How a worker reaches the bot. */
export interface LinkToBot {
  listen(ears: WorkerEars): void;
  /** Resolves if the worker can be heard and can hear, whether or not the bot is there. */
  send(signal: Signal): Promise<void>;
  report(attemptId: string, batch: Batch): Promise<void>;
  /** Whether any report is still on its way. */
  isUnderWay(attemptId: string): Promise<boolean>;
  discard(attemptId: string): Promise<void>;
  close(): Promise<void>;
}

export interface WorkerEars {
  /** The order stays locked in the queue until this settles. It may come again, even meanwhile. */
  order(order: Order, read: ReadAttachment): Promise<void>;
  ruling(ruling: Ruling): void;
  /** A heartbeat is wanted now: the bot has started, or one of them has just connected. */
  rollCall(): void;
}
