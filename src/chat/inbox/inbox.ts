import { SECOND } from '../../clock.js';
import type { Received } from '../../store/inbox.js';
import { isPassing } from '../channels.js';
import type { Route } from '../outbox/deliver.js';
import { DeliveryError, type Incoming } from '../platform.js';
import { threadAt } from './caller.js';
import { handleRequest } from './handle.js';

const LONGEST_BACK_OFF_MS = 30 * SECOND;

/** Stores each request once, and then sees that it is handled once, in the order of its channel. */
export class Inbox {
  readonly #channels = new Map<string, Received[]>();
  readonly #pauses = new Set<() => void>();
  #stopped = false;

  constructor(private readonly route: Route) {
    for (const received of route.core.store.inbox.unhandled(route.platform.name)) this.#enqueue(received);
  }

  /** Says whether the request was new, and meant for Errand. */
  receive(incoming: Incoming, missed = false): boolean {
    const { core, platform } = this.route;
    const { store } = core;
    if (this.#stopped) throw new Error('Errand is stopping');
    if (!this.#mayConcernUs(incoming) || store.inbox.has(platform.name, incoming.key)) return false;
    const add = (): Received => store.inbox.add(platform.name, { incoming, receivedAt: core.clock.now(), missed });
    // After a power cut a message is found again in history. A slash command or a click is not.
    this.#enqueue(incoming.kind === 'message' ? add() : store.durably(add));
    return true;
  }

  /** What has not been handled stays stored, for the next start. */
  stop(): void {
    this.#stopped = true;
    for (const cancel of this.#pauses) cancel();
  }

  #mayConcernUs(incoming: Incoming): boolean {
    if (incoming.kind !== 'message' || incoming.addressed) return true;
    const { channel, thread } = incoming.place;
    // The mention that makes this a job's thread may itself still be waiting here.
    if (this.#channels.get(channel)?.some((waiting) => waiting.incoming.place.thread === thread)) return true;
    return (threadAt(this.route, incoming.place)?.listening_since ?? null) !== null;
  }

  #enqueue(received: Received): void {
    const { channel } = received.incoming.place;
    const waiting = this.#channels.get(channel);
    if (waiting) {
      waiting.push(received);
      return;
    }
    this.#channels.set(channel, [received]);
    // Not before the caller has acknowledged the request.
    queueMicrotask(() => void this.#work(channel, 0));
  }

  async #work(channel: string, failures: number): Promise<void> {
    const { core } = this.route;
    const waiting = this.#channels.get(channel) ?? [];
    try {
      for (let next = waiting[0]; next && !this.#stopped; next = waiting[0]) {
        await handleRequest(this.route, next, () => this.#stopped);
        waiting.shift();
      }
      this.#channels.delete(channel);
    } catch (err) {
      if (this.#stopped) return;
      const expected = err instanceof DeliveryError && isPassing(err);
      core.log[expected ? 'warn' : 'error']({ err }, 'Could not handle a request yet; trying again');
      const wait = (expected && err.retryAfterMs) || Math.min(2 ** failures * 250, LONGEST_BACK_OFF_MS);
      const cancel = core.clock.at(core.clock.now() + wait, () => {
        this.#pauses.delete(cancel);
        void this.#work(channel, failures + 1);
      });
      this.#pauses.add(cancel);
    }
  }
}
