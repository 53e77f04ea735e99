import { DAY, MINUTE, SECOND } from '../../clock.js';
import type { Route } from '../outbox/deliver.js';
import { DeliveryError, isPassing, type Place } from '../platform.js';
import type { Inbox } from './inbox.js';

// A dead connection takes a while to be noticed, and clocks differ. Whatever is read twice is recognised.
const OVERLAP_MS = 5 * MINUTE;
const LONGEST_GAP_MS = 7 * DAY;
const THREAD_IS_RECENT_MS = 3 * DAY;
const MOST_THREADS = 100;
const RETRY_MS = 2 * SECOND;

/** After every new connection, reads from history what was said while Errand was not listening. */
export class CatchUp {
  /** Each connection has a pass of its own; an older one stops at its next step. */
  #pass = 0;
  #disarm: (() => void) | undefined;

  constructor(
    private readonly route: Route,
    private readonly inbox: Inbox,
  ) {}

  start(): void {
    this.stop();
    const pass = this.#pass;
    this.#readAll(pass).catch((err: unknown) => {
      if (pass !== this.#pass) return;
      this.route.core.log.error({ err }, 'Could not catch up on missed messages; trying again in a minute');
      this.#after(MINUTE, () => this.start());
    });
  }

  stop(): void {
    this.#pass++;
    this.#disarm?.();
  }

  async #readAll(pass: number): Promise<void> {
    const { core, platform } = this.route;
    const heardUntil = core.store.inbox.heardUntil(platform.name);
    // What was said before the first connection ever was not said to this installation.
    if (heardUntil !== null && platform.name !== 'terminal') {
      const missed = await this.#readSince(pass, Math.max(heardUntil, core.clock.now() - LONGEST_GAP_MS));
      if (pass !== this.#pass) return;
      core.log.info({ missed }, `Caught up on ${platform.name}`);
    }
    this.#noteHeard();
  }

  /** Resolves with the number of messages that were new. */
  async #readSince(pass: number, since: number): Promise<number> {
    const places = new Map<string, Place>();
    const add = (place: Place): void => void places.set(`${place.channel} ${place.thread}`, place);
    for (const place of await this.#knownPlaces(pass, since)) add(place);
    let missed = 0;
    for (const place of places.values()) {
      const messages = await this.#patiently(pass, () => this.route.platform.history(place, since));
      if (pass !== this.#pass) break;
      for (const message of messages ?? []) {
        missed += Number(this.inbox.receive(message, true));
        // Even a request that was redelivered in the meantime may have missed replies beneath it.
        if (message.kind === 'message' && message.addressed) add(message.place);
      }
    }
    return missed;
  }

  async #knownPlaces(pass: number, since: number): Promise<Place[]> {
    const { core, platform, channels } = this.route;
    const { store, config } = core;
    const named = [
      config.homeChannels[platform.name] ?? [],
      ...Object.values(config.projects).map((project) => project.channels),
    ].flat();
    const ids: (string | null)[] = [];
    for (const reference of named) ids.push(await this.#patiently(pass, () => channels.find(reference)));
    if (pass !== this.#pass) return [];
    const threads = store.threads.recent(platform.name, since - THREAD_IS_RECENT_MS, MOST_THREADS);
    return [
      ...[...ids, ...threads.map(({ channel }) => channel)].flatMap((id) => (id ? { channel: id, thread: null } : [])),
      ...threads.map(({ channel, root }) => ({ channel, thread: root })),
    ];
  }

  /** Waits out passing faults. Null where the place cannot be read, or the pass is over. */
  async #patiently<Result>(pass: number, read: () => Promise<Result>): Promise<Result | null> {
    while (pass === this.#pass) {
      try {
        return await read();
      } catch (err) {
        if (!(err instanceof DeliveryError)) throw err;
        if (!isPassing(err)) {
          this.route.core.log.debug({ err }, 'A place could not be read while catching up');
          break;
        }
        if (pass === this.#pass)
          await new Promise<void>((resolve) => this.#after(err.retryAfterMs ?? RETRY_MS, resolve));
      }
    }
    return null;
  }

  #noteHeard(): void {
    const { core, platform } = this.route;
    const now = core.clock.now();
    try {
      const earlier = Math.min(core.store.inbox.heardUntil(platform.name) ?? now, now);
      core.store.inbox.setHeardUntil(platform.name, Math.max(earlier, now - OVERLAP_MS));
    } catch (err) {
      core.log.warn({ err }, 'Could not note how far Errand has listened; it will read further back next time');
    }
    // A machine that slept has heard nothing, though its connection still looks alive.
    this.#after(MINUTE, () => (core.clock.now() - now > 2 * MINUTE ? this.start() : this.#noteHeard()));
  }

  #after(ms: number, action: () => void): void {
    const { clock } = this.route.core;
    this.#disarm = clock.at(clock.now() + ms, action);
  }
}
