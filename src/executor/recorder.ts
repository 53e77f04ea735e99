import { SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { type PricedUsage, priceUsage } from '../costs/pricing.js';
import { messageOf } from '../errors.js';
import type { LogEntry } from '../jobs/job.js';
import { changeJob } from '../jobs/lifecycle.js';
import type { LogWriter } from '../store/job-logs.js';
import type { AttemptEvent, Meter, Outcome, Usage } from './attempt.js';
import type { Begun } from './begin.js';
import { changeWithSession, finishAttempt } from './finish.js';
import { liftHolds } from './holds.js';
import { isUnlogged, maskOutcome } from './last-words.js';

/** Turns one attempt's events and outcome into log lines and rows. */
export class Recorder {
  #writer: LogWriter | null = null;
  #flush: NodeJS.Immediate | null = null;
  #sessionId: string | null;
  #model: string | null;
  #progressed = false;
  #overBudget = false;
  readonly #waiting = { questions: 0, since: 0, totalMs: 0 };
  #lastWords = '';
  #usage: { usage: Usage; meter: Meter | null } | null = null;
  #usageTimer: NodeJS.Timeout | null = null;
  #fault: string | null = null;

  constructor(
    private readonly core: Core,
    private readonly begun: Begun,
    /** Stops the attempt. Work that cannot be recorded must not go on. */
    private readonly abort: () => void,
  ) {
    this.#sessionId = begun.job.session_id;
    this.#model = begun.job.model;
    this.guard(() => {
      this.#writer = core.logs.open(begun.job.id);
    });
  }

  record(event: AttemptEvent): void {
    if (this.#fault === null) this.guard(() => this.#record(event));
  }

  /** Keeps the wait for a person's answer out of the job's running time. */
  async whileWaiting<Result>(answer: Promise<Result>): Promise<Result> {
    const { clock, store } = this.core;
    const waiting = this.#waiting;
    if (waiting.questions++ === 0) waiting.since = clock.now();
    try {
      return await answer;
    } finally {
      if (--waiting.questions === 0) {
        waiting.totalMs += clock.now() - waiting.since;
        this.guard(() => store.attempts.setWaited(this.begun.attempt.id, waiting.totalMs));
      }
    }
  }

  /** Writes out all that it has been given, and then runs `mark` in one transaction with the last of it. */
  checkpoint(mark: () => void): void {
    this.guard(() => {
      this.#writer?.flush();
      this.core.store.transaction(() => {
        if (this.#usage) this.#storeUsage(this.#usage, this.#sessionId);
        mark();
      });
      this.#usage = null;
    });
  }

  /** Lets go of the log and the timers. */
  release(): void {
    if (this.#flush) clearImmediate(this.#flush);
    if (this.#usageTimer) clearTimeout(this.#usageTimer);
    this.guard(() => this.#writer?.close());
    this.#writer = null;
    this.core.steps.delete(this.begun.job.id);
  }

  /** Ends the log. Returns the outcome as it is to be stored: masked, and a failure if recording failed. */
  close(outcome: Outcome): Outcome {
    const { mask, config } = this.core;
    const { job, attempt } = this.begun;
    // A worker logs the answer itself, since only it is sure to have seen every line.
    const unlogged = job.worker === null && isUnlogged(attempt, outcome, this.#lastWords);
    if (unlogged) this.record({ type: 'log', entry: { type: 'assistant', text: outcome.answer } });
    this.release();

    const masked = maskOutcome(outcome, mask);
    if (this.#fault === null)
      return this.#overBudget && masked.reason === 'stopped' ? { ...masked, reason: 'budget' } : masked;
    const error = `Errand could not record this job (${this.#fault}). Free some disk space or make ${config.home} writable, then try again.`;
    return { ...masked, reason: 'error', error, setback: null };
  }

  /** One transaction, so it can be tried again if it throws. */
  finish(outcome: Outcome, endedAt?: number): void {
    const { core, begun } = this;
    const sessionId = outcome.sessionLost ? null : (outcome.sessionId ?? begun.start.sessionId);
    core.store.transaction(() => {
      const { notional } = this.#storeUsage(outcome, sessionId);
      finishAttempt(core, begun, outcome, { sessionId, notional, progressed: this.#progressed, endedAt });
    });
  }

  #record(event: AttemptEvent): void {
    const { core } = this;
    const { store } = core;
    const { job, attempt, startedAt, start } = this.begun;
    switch (event.type) {
      case 'log':
        this.#log(event.entry);
        break;
      case 'spawned':
        store.attempts.setProcess(attempt.id, event.process);
        break;
      case 'session':
        this.#sessionId = event.id;
        this.#model = event.model ?? this.#model;
        store.transaction(() => {
          store.attempts.setSession(attempt.id, event.id, event.model);
          changeWithSession(core, job, event.id, { model: this.#model });
        });
        break;
      case 'progress':
        this.#progressed = true;
        store.transaction(() => {
          changeJob(core, job.id, {
            state: { progressed: true, promptKept: true, limitedSince: null, fruitlessResets: 0 },
          });
          liftHolds(core, job, start.account, startedAt);
        });
        break;
      case 'usage':
        this.#usage = event;
        this.#keepToBudget(event.usage);
        // Only a crash needs these figures, so once a second is often enough.
        this.#usageTimer ??= setTimeout(() => {
          this.#usageTimer = null;
          this.guard(() => store.transaction(() => this.#usage && this.#storeUsage(this.#usage, this.#sessionId)));
        }, SECOND);
        break;
      case 'quota':
        for (const window of event.windows)
          if (job.agent !== null) store.holds.saveWindow(job.agent, window, start.account);
        break;
    }
  }

  #log(entry: LogEntry): void {
    this.#writer?.write(entry);
    if (entry.type === 'assistant') this.#lastWords = entry.text;
    if (entry.type === 'assistant' || entry.type === 'tool_use') this.core.steps.set(this.begun.job.id, entry.text);
    this.#flush ??= setImmediate(() => {
      this.#flush = null;
      this.guard(() => this.#writer?.flush());
    });
  }

  #priced(usage: Usage): PricedUsage {
    const { job, start } = this.begun;
    const priced = priceUsage(this.core.config, { agent: job.agent, model: this.#model }, usage);
    return { ...priced, notional: start.notional ?? priced.notional };
  }

  /** A CLI that states its own cost keeps its own cap. The others are stopped here. */
  #keepToBudget(usage: Usage): void {
    const { work } = this.begun.attempt;
    if (work.kind !== 'agent' || work.budgetUsd === null || usage.costUsd !== null) return;
    if ((this.#priced(usage).costUsd ?? 0) < work.budgetUsd) return;
    this.#overBudget = true;
    this.abort();
  }

  #storeUsage({ usage, meter }: { usage: Usage; meter: Meter | null }, sessionId: string | null): PricedUsage {
    const { attempts } = this.core.store;
    const priced = this.#priced(usage);
    attempts.setUsage(this.begun.attempt.id, priced);
    if (meter && sessionId !== null) attempts.setMeter(sessionId, meter);
    return priced;
  }

  /** Stops the attempt, and fails its job, if `work` throws. */
  guard(work: () => void): void {
    try {
      work();
    } catch (err) {
      this.core.log.error({ err, job: this.begun.job.id }, 'Could not record a job, so it is being stopped');
      this.#fault ??= messageOf(err);
      this.abort();
    }
  }
}
