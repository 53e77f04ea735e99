import { isDeepStrictEqual } from 'node:util';
import type { Core } from '../core.js';
import type { Profile } from './profile.js';

/** Keeps the table of workers true to their heartbeats. */
export class Roster {
  /** Those that are online, and when each was heard. */
  readonly #present = new Map<string, { profile: Profile; heardAt: number }>();
  readonly #timeouts = new Map<string, number>();

  /** `onChange` is called when what the workers can take has changed. */
  constructor(
    private readonly core: Core,
    private readonly onChange: () => void,
  ) {}

  /** Every worker is away until it is heard from, and one that has been away for longer than jobs are kept is forgotten. */
  open(): void {
    const { store, clock, config } = this.core;
    for (const worker of store.workers.all()) {
      this.#timeouts.set(worker.name, worker.timeoutMs);
      if (worker.lastSeenAt < clock.now() - config.retentionMs) store.workers.forget(worker.name);
      else if (worker.online) store.workers.setAway(worker.name);
    }
    this.onChange();
  }

  hear(profile: Profile, online: boolean): void {
    const { store, clock, log } = this.core;
    const { name } = profile;
    const before = this.#present.get(name)?.profile;
    store.workers.save({ ...profile, online, lastSeenAt: clock.now() });
    this.#timeouts.set(name, profile.timeoutMs);
    if (online) this.#present.set(name, { profile, heardAt: performance.now() });
    else this.#present.delete(name);
    if (online && isDeepStrictEqual(before, profile)) return;
    if (!before || !online) log.info(`The worker ${name} ${online ? 'is online' : 'has stopped'}.`);
    this.onChange();
  }

  noticeSilence(): void {
    for (const [name, { profile, heardAt }] of this.#present) {
      if (performance.now() - heardAt <= profile.timeoutMs) continue;
      this.core.store.workers.setAway(name);
      this.#present.delete(name);
      this.core.log.warn(`The worker ${name} has fallen silent. Check that it runs and can reach Redis.`);
      this.onChange();
    }
  }

  /** Whether it takes new jobs. */
  isOpen(name: string): boolean {
    return this.#present.get(name)?.profile.draining === false;
  }

  timeoutOf(name: string): number {
    return this.#timeouts.get(name) ?? this.core.config.worker.timeoutMs;
  }
}
