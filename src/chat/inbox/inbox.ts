import { setMaxListeners } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Received } from '../../store/inbox.js';
import type { Route } from '../outbox/deliver.js';
import { backOffMs, DeliveryError, type Incoming, isPassing } from '../platform.js';
import { threadAt } from './caller.js';
import { type Gathered, gather, type Wanted } from './gather.js';
import { handleRequest } from './handle.js';

interface Waiting extends Received {
  gathering?: boolean;
  gathered?: Gathered;
}

/**
 * Stores each request once, and then sees that it is handled once, in the order of its channel.
 * One that needs downloads steps aside meanwhile, and holds up only its own thread.
 */
export class Inbox {
  readonly #channels = new Map<string, Waiting[]>();
  readonly #working = new Set<string>();
  readonly #pauses = new Set<() => void>();
  readonly #stop = new AbortController();
  readonly #staging: string;

  constructor(private readonly route: Route) {
    const { core, platform } = route;
    setMaxListeners(0, this.#stop.signal);
    this.#staging = join(core.config.home, 'staging', platform.name);
    this.#discard(this.#staging);
    for (const received of core.store.inbox.unhandled(platform.name)) this.#enqueue(received);
  }

  /** Says whether the request was new, and meant for Errand. */
  receive(incoming: Incoming, missed = false): boolean {
    const { core, platform } = this.route;
    const { store } = core;
    if (this.#stopped()) throw new Error('Errand is stopping');
    if (!this.#mayConcernUs(incoming) || store.inbox.has(platform.name, incoming.key)) return false;
    const add = (): Received => store.inbox.add(platform.name, { incoming, receivedAt: core.clock.now(), missed });
    // After a power cut a message is found again in history. A slash command or a click is not.
    this.#enqueue(incoming.kind === 'message' ? add() : store.durably(add));
    return true;
  }

  /** What has not been handled stays stored, for the next start. */
  stop(): void {
    this.#stop.abort();
    for (const cancel of this.#pauses) cancel();
  }

  readonly #stopped = (): boolean => this.#stop.signal.aborted;

  #mayConcernUs(incoming: Incoming): boolean {
    if (incoming.kind !== 'message' || incoming.addressed) return true;
    const { channel, thread } = incoming.place;
    // The mention that makes this a job's thread may itself still be waiting here.
    if (this.#channels.get(channel)?.some((waiting) => waiting.incoming.place.thread === thread)) return true;
    return (threadAt(this.route, incoming.place)?.listening_since ?? null) !== null;
  }

  #enqueue(received: Received): void {
    const { channel } = received.incoming.place;
    const waiting = this.#channels.get(channel) ?? [];
    waiting.push(received);
    this.#channels.set(channel, waiting);
    this.#wake(channel);
  }

  #wake(channel: string): void {
    if (this.#working.has(channel)) return;
    this.#working.add(channel);
    // Not before the caller has acknowledged the request.
    queueMicrotask(() => void this.#work(channel, 0));
  }

  async #work(channel: string, failures: number): Promise<void> {
    const { core } = this.route;
    const waiting = this.#channels.get(channel) ?? [];
    try {
      for (let next = nextOf(waiting); next && !this.#stopped(); next = nextOf(waiting)) {
        const wanted = await handleRequest(this.route, next, next.gathered ?? null, this.#stopped);
        if (wanted) {
          void this.#gather(next, wanted);
          continue;
        }
        waiting.splice(waiting.indexOf(next), 1);
        if (next.gathered) this.#discard(this.#folderOf(next));
      }
      if (waiting.length === 0) this.#channels.delete(channel);
      this.#working.delete(channel);
    } catch (err) {
      if (this.#stopped()) return;
      const expected = err instanceof DeliveryError && isPassing(err);
      core.log[expected ? 'warn' : 'error']({ err }, 'Could not handle a request yet; trying again');
      const wait = (expected && err.retryAfterMs) || backOffMs(failures);
      const cancel = core.clock.at(core.clock.now() + wait, () => {
        this.#pauses.delete(cancel);
        void this.#work(channel, failures + 1);
      });
      this.#pauses.add(cancel);
    }
  }

  async #gather(request: Waiting, wanted: Wanted): Promise<void> {
    request.gathering = true;
    request.gathered = await gather(this.route, wanted, this.#folderOf(request), this.#stop.signal);
    request.gathering = false;
    this.#wake(request.incoming.place.channel);
  }

  #folderOf({ id }: Received): string {
    return join(this.#staging, String(id));
  }

  /** A job has links of its own to the files that it took. */
  #discard(folder: string): void {
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch (err) {
      this.route.core.log.warn({ err }, 'Could not delete downloaded files; the next start will try again');
    }
  }
}

/** A button, such as Cancel, does not wait for the downloads of its thread. */
function nextOf(waiting: Waiting[]): Waiting | undefined {
  const held = new Set<string | null>();
  return waiting.find(({ incoming, gathering }) => {
    if (gathering) held.add(incoming.place.thread);
    return !gathering && (incoming.kind === 'button' || !held.has(incoming.place.thread));
  });
}
