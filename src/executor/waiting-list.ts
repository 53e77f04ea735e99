import type { Core, JobChanged } from '../core.js';
import type { JobRecord } from '../jobs/record.js';
import { kinOf, NO_TIES, tiesOf } from '../workers/homes.js';
import { type Entry, entryOf } from './entry.js';

/** A copy of the queue's rows, in order, so that planning reads no prompts. Only commits change it. */
export class WaitingList {
  readonly #entries = new Map<string, Entry>();
  /** Of the jobs that wait, and only where there are workers. */
  readonly #kin = new Map<string, string[]>();

  constructor(private readonly core: Core) {
    for (const job of core.store.jobs.unfinished()) this.#track(job);
  }

  entries(): Entry[] {
    return [...this.#entries.values()];
  }

  /** Returns whether the change may alter the plan. */
  update({ before, job }: JobChanged): boolean {
    this.#track(job);
    const hasMoved = before && (before.attempts !== job.attempts || before.state.adrift !== job.state.adrift);
    if (hasMoved && this.#kin.size > 0) this.#trackKinOf(job);
    return hasMoved || affectsQueue(before, job);
  }

  #track(job: JobRecord): void {
    const { config, store } = this.core;
    const needsPlace = config.redisUrl !== null && (job.status === 'pending' || job.status === 'rate_limited');
    const entry = entryOf(job, config, needsPlace ? tiesOf(store, job) : NO_TIES);
    if (entry) this.#entries.set(job.id, entry);
    else this.#entries.delete(job.id);
    const kin = needsPlace ? kinOf(job) : [];
    if (kin.length > 0) this.#kin.set(job.id, kin);
    else this.#kin.delete(job.id);
  }

  #trackKinOf(job: JobRecord): void {
    const shared = kinOf(job);
    if (shared.length === 0) return;
    for (const [id, kin] of this.#kin) {
      if (id !== job.id && kin.some((name) => shared.includes(name))) this.#track(this.core.store.jobs.require(id));
    }
  }
}

function affectsQueue(before: JobRecord | null, job: JobRecord): boolean {
  return (
    before?.status !== job.status ||
    before.position !== job.position ||
    before.wake_at !== job.wake_at ||
    before.thread_id !== job.thread_id ||
    before.agent !== job.agent ||
    // A fresh start frees it from its machine.
    (before.state.waitingFor?.for === 'home' && job.state.waitingFor === null) ||
    // A fork leaves the original's line once it has a session of its own.
    (job.request.forkOfSession !== null && before.session_id !== job.session_id) ||
    // Progress lifts a hold, which other jobs may have been waiting to hear.
    before.state.limitedSince !== job.state.limitedSince ||
    before.state.progressed !== job.state.progressed
  );
}
