import { setTimeout as delay } from 'node:timers/promises';
import { SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { changeJob } from '../jobs/lifecycle.js';
import type { JobRecord } from '../jobs/record.js';
import { askPeople } from '../questions/ask.js';
import { runInWorkspace } from '../workspaces/run-in-workspace.js';
import type { Run } from './attempt.js';
import { type Begun, beginAttempt } from './begin.js';
import { type Entry, entryOf, plan } from './queue.js';
import { Recorder } from './recorder.js';
import { recoverInterrupted } from './recovery.js';
import { waitOut, wakeUp } from './waiting.js';

interface Running {
  controller: AbortController;
  isCommand: boolean;
  ended: Promise<void>;
}

const STORE_RETRY_MS = 2 * SECOND;

/** Starts jobs when they are due and free to run. It wakes on a change or at the next due time, and never polls. */
export class Executor {
  /** A copy of the queue's rows, in order, so that planning reads no prompts. Only commits change it. */
  readonly #queue = new Map<string, Entry>();
  readonly #runs = new Map<string, Running>();
  readonly #lastTurn = new Map<string, number>();
  #turns = 0;
  #phase: 'recovering' | 'running' | 'stopping' = 'recovering';
  #recovered: Promise<void> = Promise.resolve();
  #dispatchQueued = false;
  #disarm: (() => void) | undefined;

  constructor(private readonly core: Core) {
    for (const job of core.store.jobs.unfinished()) this.#track(job);
    core.changes.on('job', ({ before, job }) => {
      core.store.afterCommit(() => {
        this.#track(job);
        if (job.state.cancel) this.#runs.get(job.id)?.controller.abort();
        if (affectsQueue(before, job)) this.#wake();
      });
    });
  }

  /** Resolves once the remains of a crash are cleared up and jobs can start. */
  start(): Promise<void> {
    this.#recovered = this.#untilStored(() => recoverInterrupted(this.core)).then(() => {
      if (this.#phase === 'recovering') this.#phase = 'running';
      this.#wake();
    });
    return this.#recovered;
  }

  /** Agents are stopped at once, since they can continue later. A command cannot, so it gets time to finish. */
  async stop(): Promise<void> {
    this.#phase = 'stopping';
    this.#disarm?.();
    const runs = [...this.#runs.values()];
    const abort = (commands: boolean): void => {
      for (const run of runs) if (run.isCommand === commands) run.controller.abort();
    };
    abort(false);
    const grace = setTimeout(() => abort(true), this.core.config.stopGraceMs);
    await Promise.all([this.#recovered, ...runs.map((run) => run.ended)]);
    clearTimeout(grace);
  }

  #track(job: JobRecord): void {
    const entry = entryOf(job, this.core.config);
    if (entry) this.#queue.set(job.id, entry);
    else this.#queue.delete(job.id);
  }

  #wake(): void {
    if (this.#dispatchQueued) return;
    this.#dispatchQueued = true;
    queueMicrotask(() => {
      this.#dispatchQueued = false;
      if (this.#phase === 'running') this.#dispatch();
    });
  }

  #dispatch(): void {
    const { clock, store, log } = this.core;
    let next: number | null;
    try {
      this.#advance(clock.now());
      next = store.jobs.nextWake();
    } catch (err) {
      log.error({ err }, 'Could not update the queue; trying again shortly');
      next = clock.now() + STORE_RETRY_MS;
    }
    this.#disarm?.();
    this.#disarm = next === null ? undefined : clock.at(next, () => this.#wake());
  }

  #advance(now: number): void {
    const { core } = this;
    const { store, config } = core;
    for (const job of store.jobs.due(now)) changeJob(core, job.id, wakeUp(job));

    const conditions = { now, concurrency: config.concurrency, holds: store.holds.all(), lastTurn: this.#lastTurn };
    const { start, hold, wait } = plan([...this.#queue.values()], conditions);
    for (const entry of start) {
      const begun = beginAttempt(core, entry.id);
      if (begun) this.#launch(begun);
      this.#lastTurn.set(entry.user, ++this.#turns);
    }
    if (hold.length + wait.length === 0) return;
    store.transaction(() => {
      for (const [{ id }, waitingFor] of wait) changeJob(core, id, { state: { waitingFor } });
      for (const [{ id, agent }, held] of hold) {
        const job = store.jobs.require(id);
        // Holding one job may hand it, with its follow-ups, to another agent.
        if (job.agent === agent) changeJob(core, id, waitOut(held, job.state, { now, autoResume: config.autoResume }));
      }
    });
  }

  #launch(begun: Begun): void {
    const controller = new AbortController();
    const { id, agent } = begun.job;
    this.#runs.set(id, { controller, isCommand: agent === null, ended: this.#run(begun, controller) });
    // A subscriber may have cancelled it on hearing that it runs.
    if (this.core.store.jobs.require(id).state.cancel) controller.abort();
  }

  async #run(begun: Begun, controller: AbortController): Promise<void> {
    const recorder = new Recorder(this.core, begun, () => controller.abort());
    const { job, attempt } = begun;
    const run: Run = { signal: controller.signal, onEvent: (event) => recorder.record(event) };
    // With no thread and nobody at the dashboard, a question could only wait to be refused.
    if (job.thread_id !== null || job.trigger_type === 'web') {
      run.ask = (question, signal) => recorder.whileWaiting(askPeople(this.core, job.id, question, signal));
    }
    const outcome = recorder.close(await runInWorkspace(attempt, this.core.config, run));
    await this.#untilStored(() => {
      recorder.finish(outcome);
      this.#runs.delete(begun.job.id);
    });
  }

  /** Outlasts a full disk. If Errand stops first, the next start finds the attempt open and treats it as a crash. */
  async #untilStored(work: () => void | Promise<void>): Promise<void> {
    for (;;) {
      try {
        return await work();
      } catch (err) {
        this.core.log.error({ err }, 'Could not store the end of an attempt; trying again shortly');
        if (this.#phase === 'stopping') return;
        await delay(STORE_RETRY_MS);
      }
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
    // A fork leaves the original's line once it has a session of its own.
    (job.request.forkOfSession !== null && before.session_id !== job.session_id) ||
    // Progress lifts a hold, which other jobs may have been waiting to hear.
    before.state.limitedSince !== job.state.limitedSince ||
    before.state.progressed !== job.state.progressed
  );
}
