import { MINUTE, SECOND } from '../clock.js';
import type { Core } from '../core.js';
import type { JobRecord } from '../jobs/record.js';
import { maskData } from '../secrets.js';
import { identify, refusalOf } from './access.js';
import { type ChatPlatform, DeliveryError, isPassing, type Origin } from './platform.js';
import { cardDiffers } from './views/card.js';
import { homeOf } from './views/home.js';

// No platform says when a page is closed.
const WATCHED_FOR_MS = 30 * MINUTE;
// Slack allows 100 a minute, for everyone together.
const GAP_MS = SECOND;
const RETRY_MS = 5 * SECOND;

interface Viewer {
  origin: Origin;
  until: number;
  /** Why the page is to be shown again. Someone who has just opened it goes first. */
  due: 'opened' | 'changed' | null;
}

/** Keeps the pages of those who looked lately up to date. Nothing is stored: opening a page draws it afresh. */
export class HomePages {
  /** Whoever was served longest ago is first. */
  readonly #viewers = new Map<string, Viewer>();
  #busy = false;
  #stopped = false;
  #disarm: (() => void) | undefined;

  constructor(
    private readonly core: Core,
    private readonly platform: ChatPlatform,
  ) {
    core.changes.on('spent', (job) => this.#changed(job));
    core.changes.on('job', ({ before, job }) => {
      if (this.#viewers.size > 0 && (!before || cardDiffers(before, job))) this.#changed(job);
    });
  }

  opened(origin: Origin): void {
    this.#viewers.set(origin.user, { origin, until: this.core.clock.now() + WATCHED_FOR_MS, due: 'opened' });
    this.#wake();
  }

  stop(): void {
    this.#stopped = true;
    this.#disarm?.();
  }

  #changed({ user }: JobRecord): void {
    const viewer = user === null ? undefined : this.#viewers.get(user);
    if (!viewer) return;
    this.core.store.afterCommit(() => {
      viewer.due ??= 'changed';
      this.#wake();
    });
  }

  #wake(): void {
    if (!this.#busy) this.#after(0);
  }

  #after(ms: number): void {
    const { clock } = this.core;
    this.#busy = true;
    if (!this.#stopped) this.#disarm = clock.at(clock.now() + ms, () => void this.#showNext());
  }

  async #showNext(): Promise<void> {
    const { clock, log } = this.core;
    for (const [user, { until }] of this.#viewers) if (until < clock.now()) this.#viewers.delete(user);
    const viewers = [...this.#viewers.values()];
    const viewer = viewers.find(({ due }) => due === 'opened') ?? viewers.find(({ due }) => due !== null);
    this.#busy = viewer !== undefined;
    if (!viewer) return;
    viewer.due = null;
    this.#viewers.delete(viewer.origin.user);
    this.#viewers.set(viewer.origin.user, viewer);
    try {
      await this.#show(viewer.origin);
      this.#after(GAP_MS);
    } catch (err) {
      const passing = err instanceof DeliveryError && isPassing(err);
      log[passing ? 'debug' : 'warn']({ err }, "Could not show someone's home page");
      if (passing) viewer.due ??= 'changed';
      this.#after(Math.max(GAP_MS, passing ? (err.retryAfterMs ?? RETRY_MS) : 0));
    }
  }

  async #show(origin: Origin): Promise<void> {
    const { core, platform } = this;
    const { actor } = await identify(core.config, platform, origin);
    if (this.#stopped) return;
    const page = actor ? homeOf(core, platform.name, origin.user) : [refusalOf(core.config, origin.user)];
    await platform.showHome?.(origin.user, maskData(page, core.mask));
  }
}
