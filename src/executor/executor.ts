import { setTimeout as delay } from 'node:timers/promises';
import type { Core } from '../core.js';
import { changeJob } from '../jobs/lifecycle.js';
import { askPeople } from '../questions/ask.js';
import { STORE_RETRY_MS } from '../store/retry.js';
import type { Fleet } from '../workers/fleet.js';
import { moveToFreeAccount } from '../workers/fresh-start.js';
import type { LinkToWorkers } from '../workers/links.js';
import { type Machine, machinesOf } from '../workers/machines.js';
import { runInWorkspace } from '../workspaces/run-in-workspace.js';
import type { Run } from './attempt.js';
import { type Begun, beginAttempt, canAsk } from './begin.js';
import { letCardGoFirst } from './card-first.js';
import { plan } from './queue.js';
import { Recorder } from './recorder.js';
import { recoverInterrupted } from './recovery.js';
import { waitOut, wakeUp } from './waiting.js';
import { WaitingList } from './waiting-list.js';

interface Running {
  controller: AbortController;
  isCommand: boolean;
  ended: Promise<void>;
}

/** Starts jobs when they are due and free to run. It wakes on a change or at the next due time, and never polls. */
export class Executor {
  readonly #queue: WaitingList;
  #fleet: Fleet | null = null;
  #machines: Machine[];
  readonly #runs = new Map<string, Running>();
  readonly #lastTurn = new Map<string, number>();
  #turns = 0;
  #phase: 'recovering' | 'running' | 'stopping' = 'recovering';
  #recovered: Promise<void> = Promise.resolve();
  #dispatchQueued = false;
  #disarm: (() => void) | undefined;

  constructor(
    private readonly core: Core,
    private readonly workers: LinkToWorkers | null,
  ) {
    this.#queue = new WaitingList(core);
    this.#machines = machinesOf(core).filter(({ name }) => name === null);
    core.changes.on('job', (change) => {
      core.store.afterCommit(() => {
        const { id, state } = change.job;
        if (this.#queue.update(change)) this.#wake();
        if (state.cancel) this.#cancel(id);
      });
    });
  }

  /** Resolves once the remains of a crash are cleared up and jobs can start. */
  start(): Promise<void> {
    const recover = async (): Promise<void> => {
      const { core, workers } = this;
      await recoverInterrupted(core, workers !== null);
      if (!workers) return;
      const { Fleet } = await import('../workers/fleet.js');
      if (this.#phase !== 'recovering') return;
      this.#fleet ??= new Fleet(core, workers, () => this.#survey());
      this.#fleet.start();
    };
    this.#recovered = this.#untilStored(recover).then(() => {
      if (this.#phase === 'recovering') this.#phase = 'running';
      this.#wake();
    });
    return this.#recovered;
  }

  /**
   * Agents are stopped at once, since they can continue later. A command cannot, so it gets time to finish.
   * What runs on a worker goes on.
   */
  async stop(): Promise<void> {
    this.#phase = 'stopping';
    this.#disarm?.();
    const runs = [...this.#runs.values()];
    const abort = (commands: boolean): void => {
      for (const run of runs) if (run.isCommand === commands) run.controller.abort();
    };
    abort(false);
    const grace = setTimeout(() => abort(true), this.core.config.stopGraceMs);
    await Promise.all([this.#recovered, this.#fleet?.stop(), ...runs.map((run) => run.ended)]);
    clearTimeout(grace);
  }

  #cancel(id: string): void {
    this.#runs.get(id)?.controller.abort();
    this.#fleet?.cancel(id);
  }

  #survey(): void {
    this.#machines = machinesOf(this.core);
    this.#wake();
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
    const { clock, log } = this.core;
    let next: number | null;
    try {
      const now = clock.now();
      this.#advance(now);
      next = this.#nextWake(now);
    } catch (err) {
      log.error({ err }, 'Could not update the queue; trying again shortly');
      next = clock.now() + STORE_RETRY_MS;
    }
    this.#disarm?.();
    this.#disarm = next === null ? undefined : clock.at(next, () => this.#wake());
  }

  #nextWake(now: number): number | null {
    const { jobs, holds } = this.core.store;
    const due = jobs.nextWake();
    if (!this.#fleet) return due;
    // The end of any hold may free a job that waits on another account.
    const ends = holds.all().flatMap(({ until, lifted }) => (until > now && !lifted ? until : []));
    return ends.length === 0 ? due : Math.min(due ?? Number.POSITIVE_INFINITY, ...ends);
  }

  #advance(now: number): void {
    const { core } = this;
    const { store, config } = core;
    for (const job of store.jobs.due(now)) changeJob(core, job.id, wakeUp(job));

    const conditions = { now, machines: this.#machines, holds: store.holds.all(), lastTurn: this.#lastTurn };
    const { start, hold, wait, release } = plan(this.#queue.entries(), conditions);
    for (const [entry, machine] of start) {
      const begun = beginAttempt(core, entry.id, machine);
      if (begun?.remote) this.#fleet?.launch(begun.remote);
      else if (begun) this.#launch(begun);
      // A subscriber may have cancelled it on hearing that it runs.
      if (begun && store.jobs.require(entry.id).state.cancel) this.#cancel(entry.id);
      this.#lastTurn.set(entry.user, ++this.#turns);
    }
    if (config.autoResume) for (const { id } of release) moveToFreeAccount(core, store.jobs.require(id));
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
  }

  async #run(begun: Begun, controller: AbortController): Promise<void> {
    const recorder = new Recorder(this.core, begun, () => controller.abort());
    const { job, attempt } = begun;
    const run: Run = { signal: controller.signal, onEvent: (event) => recorder.record(event) };
    if (canAsk(job)) {
      run.ask = (question, signal) => recorder.whileWaiting(askPeople(this.core, job.id, question, signal));
    }
    await letCardGoFirst(this.core, job);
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
