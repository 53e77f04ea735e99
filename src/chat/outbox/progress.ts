import { HOUR, MINUTE, SECOND } from '../../clock.js';
import type { Core } from '../../core.js';
import type { JobRecord } from '../../jobs/record.js';
import { URGENCY } from '../../store/outbox.js';
import type { ChatPlatform } from '../platform.js';
import { queueCard } from './queue.js';

interface LiveCard {
  /** When it was last brought up to date, and the step that it showed then. */
  shownAt: number;
  step: string | undefined;
  /** Null while it runs. */
  countdownTo: number | null;
}

const NEW_STEP_AFTER_MS = 2 * SECOND;
const ELAPSED_AFTER_MS = 30 * SECOND;

/** Refreshes running cards and countdowns, with only that part of the platform's allowance which results will not need. */
export class ProgressPacer {
  readonly #cards = new Map<string, LiveCard>();
  #edits: number[] = [];
  #disarm: (() => void) | undefined;
  #stopped = false;

  constructor(
    private readonly core: Core,
    private readonly platform: ChatPlatform,
  ) {
    if (platform.editsPerMinute === 0) return;
    for (const job of core.store.jobs.withStatus('rate_limited')) this.#track(job);
    core.changes.on('job', ({ before, job }) => {
      if (before?.status !== job.status) core.store.afterCommit(() => this.#track(job));
    });
  }

  countEdit(): void {
    this.#edits = [...this.#recentEdits(), this.core.clock.now()];
  }

  stop(): void {
    this.#stopped = true;
    this.#disarm?.();
  }

  #track(job: JobRecord): void {
    const { clock, store } = this.core;
    this.#cards.delete(job.id);
    const countsDown = job.status === 'rate_limited' && !this.platform.liveCountdowns;
    if (job.thread_id === null || !(job.status === 'running' || countsDown)) return;
    if (store.threads.require(job.thread_id).platform !== this.platform.name) return;
    this.#cards.set(job.id, {
      shownAt: clock.now(),
      step: undefined,
      countdownTo: job.retry_at ? Date.parse(job.retry_at) : null,
    });
    this.#arm();
  }

  #arm(): void {
    if (this.#disarm || this.#stopped || this.#cards.size === 0) return;
    const { clock, log } = this.core;
    // At this pace progress takes half of the allowance at most.
    this.#disarm = clock.at(clock.now() + (2 * MINUTE) / this.platform.editsPerMinute, () => {
      this.#disarm = undefined;
      try {
        this.#refreshOne(clock.now());
      } catch (err) {
        log.error({ err }, 'Could not queue a progress edit');
      }
      this.#arm();
    });
  }

  #refreshOne(now: number): void {
    const { store, steps } = this.core;
    const cards = [...this.#cards];
    const [id, card] =
      cards
        .filter(([id, card]) => isStale(card, steps.get(id), now))
        .sort(([, a], [, b]) => a.shownAt - b.shownAt)[0] ?? [];
    if (!id || !card) return;
    // Every running job has its final edit reserved.
    const reserved = cards.filter(([, { countdownTo }]) => countdownTo === null).length;
    if (
      this.#recentEdits().length + reserved >= this.platform.editsPerMinute ||
      store.outbox.hasEditWaiting(this.platform.name)
    )
      return;
    Object.assign(card, { shownAt: now, step: steps.get(id) });
    const job = store.jobs.require(id);
    if (job.thread_id !== null) queueCard(this.core, store.threads.require(job.thread_id), job, URGENCY.progress);
  }

  #recentEdits(): number[] {
    const since = this.core.clock.now() - MINUTE;
    return this.#edits.filter((time) => time > since);
  }
}

function isStale({ shownAt, step, countdownTo }: LiveCard, latestStep: string | undefined, now: number): boolean {
  const age = now - shownAt;
  if (countdownTo === null) return age >= (step === latestStep ? ELAPSED_AFTER_MS : NEW_STEP_AFTER_MS);
  // A countdown is kept right to within a twentieth, and left alone once it has run out.
  return shownAt < countdownTo && age >= Math.min(Math.max((countdownTo - now) / 20, MINUTE), HOUR);
}
