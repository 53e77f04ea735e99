import type { Core } from '../../core.js';
import { messageOf } from '../../errors.js';
import { type Item, URGENCY } from '../../store/outbox.js';
import { STORE_RETRY_MS } from '../../store/retry.js';
import { DeliveryError } from '../platform.js';
import { isEdit } from './queue.js';
import { handleSetback } from './setbacks.js';

const MOST_AT_ONCE = 8;

/** Empties one platform's outbox: each lane in order, and no lane waiting for another. */
export class Courier {
  readonly #busy = new Set<string>();
  #sending = 0;
  #pausedUntil = 0;
  #impatient = false;
  #stopped = false;
  #queued: NodeJS.Immediate | null = null;
  #disarm: (() => void) | undefined;
  #whenEmpty: (() => void) | undefined;

  constructor(
    private readonly core: Core,
    private readonly platform: string,
    /** Sends one item and takes it out of the outbox, or rejects with a DeliveryError and leaves it in. */
    private readonly deliver: (item: Item) => Promise<void>,
  ) {
    core.store.outbox.onWork(platform, () => this.wake());
    this.wake();
  }

  /** The platform is back, so items that failed need not sit out their back-off. */
  retryNow(): void {
    this.#impatient = true;
    this.wake();
  }

  /** Waits for the rest of this turn, so that a job which starts at once gets one card and no edit. */
  wake(): void {
    if (this.#stopped) return;
    this.#queued ??= setImmediate(() => {
      this.#queued = null;
      try {
        this.#dispatch();
      } catch (err) {
        this.core.log.error({ err }, 'Could not read the outbox; trying again shortly');
        this.#arm(this.core.clock.now() + STORE_RETRY_MS);
      }
    });
  }

  /** Sends what it can by the deadline. The rest is stored, and goes after the next start. */
  async flushAndStop(deadline: number): Promise<void> {
    await new Promise<void>((resolve) => {
      const giveUp = this.core.clock.at(deadline, resolve);
      this.#whenEmpty = () => {
        giveUp();
        resolve();
      };
      this.wake();
    });
    this.#stopped = true;
    this.#disarm?.();
    if (this.#queued) clearImmediate(this.#queued);
  }

  #dispatch(): void {
    const { core, platform } = this;
    const now = core.clock.now();
    if (this.#impatient) core.store.outbox.retryNow(platform);
    this.#impatient = false;
    const heads = core.store.outbox.heads(platform);
    let next = Number.POSITIVE_INFINITY;
    for (const head of heads) {
      const due = Math.max(head.next_at, this.#pausedUntil);
      if (due > now) {
        next = Math.min(next, due);
        continue;
      }
      const claims = [`item ${head.id}`, head.lane];
      // Platforms count calls by channel, so a burst there would only earn refusals.
      if (head.destination !== null && head.urgency !== URGENCY.progress)
        claims.push(`${isEdit(head.lane) ? 'edit' : 'post'} ${head.destination}`);
      if (this.#sending < MOST_AT_ONCE && !claims.some((claim) => this.#busy.has(claim)))
        void this.#send(head.id, claims);
    }
    this.#arm(next);
    if (heads.length === 0) this.#whenEmpty?.();
  }

  #arm(time: number): void {
    this.#disarm?.();
    this.#disarm = Number.isFinite(time) ? this.core.clock.at(time, () => this.wake()) : undefined;
  }

  async #send(id: number, claims: string[]): Promise<void> {
    const { core } = this;
    this.#sending++;
    for (const claim of claims) this.#busy.add(claim);
    try {
      await this.#deliverOrPostpone(id);
    } catch (err) {
      core.log.error({ err }, 'Could not update the outbox; trying again shortly');
      this.#pausedUntil = core.clock.now() + STORE_RETRY_MS;
    }
    this.#sending--;
    for (const claim of claims) this.#busy.delete(claim);
    this.wake();
  }

  async #deliverOrPostpone(id: number): Promise<void> {
    const { store, log } = this.core;
    const item = store.outbox.get(id);
    if (!item) return;
    try {
      await this.deliver(item);
    } catch (err) {
      // The store closes after a stop. What was under way is in doubt there, and is checked at the next start.
      if (this.#stopped) return;
      if (!(err instanceof DeliveryError)) log.error({ err, job: item.job_id }, 'A delivery failed unexpectedly');
      const error = err instanceof DeliveryError ? err : new DeliveryError('unsure', messageOf(err));
      store.transaction(() => {
        const current = store.outbox.get(id);
        if (current) handleSetback(this.core, current, error);
      });
    }
  }
}
