import { SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { messageOf } from '../errors.js';
import type { LogEntry } from '../jobs/job.js';
import { changeJob, type JobChange } from '../jobs/lifecycle.js';
import type { LogWriter } from '../store/job-logs.js';
import type { AttemptEvent, Meter, Outcome, Usage } from './attempt.js';
import type { Begun } from './begin.js';
import { liftHolds, placeHold } from './holds.js';
import { settle } from './settle.js';

/** Turns one attempt's events and outcome into log lines and rows. */
export class Recorder {
  #writer: LogWriter | null = null;
  #flush: NodeJS.Immediate | null = null;
  #sessionId: string | null;
  #progressed = false;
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
    this.#guard(() => {
      this.#writer = core.logs.open(begun.job.id);
    });
  }

  record(event: AttemptEvent): void {
    if (this.#fault === null) this.#guard(() => this.#record(event));
  }

  /** Ends the log. Returns the outcome as it is to be stored: masked, and a failure if recording failed. */
  close(outcome: Outcome): Outcome {
    const { mask, steps, config } = this.core;
    const { job } = this.begun;
    const unlogged = job.agent !== null && outcome.answer !== '' && outcome.answer.trim() !== this.#lastWords.trim();
    if (unlogged) this.record({ type: 'log', entry: { type: 'assistant', text: outcome.answer } });
    if (this.#flush) clearImmediate(this.#flush);
    if (this.#usageTimer) clearTimeout(this.#usageTimer);
    this.#guard(() => this.#writer?.close());
    steps.delete(job.id);

    const masked = {
      ...outcome,
      answer: mask(outcome.answer),
      error: outcome.error && mask(outcome.error),
      denied: outcome.denied.map(mask),
    };
    if (this.#fault === null) return masked;
    const error = `Errand could not record this job (${this.#fault}). Free some disk space or make ${config.home} writable, then try again.`;
    return { ...masked, reason: 'error', error, setback: null };
  }

  /** One transaction, so it can be tried again if it throws. */
  finish(outcome: Outcome): void {
    const { core } = this;
    const { store, clock, config } = core;
    const { attempt, startedAt, forced } = this.begun;
    const { id } = this.begun.job;
    const resumed = attempt.work.kind === 'agent' ? (attempt.work.session?.id ?? null) : null;
    const sessionId = outcome.sessionLost ? null : (outcome.sessionId ?? resumed);
    store.transaction(() => {
      const now = clock.now();
      this.#storeUsage(outcome, sessionId);
      store.attempts.close(attempt.id, Math.max(now, startedAt));
      const job = store.jobs.require(id);
      const limit = outcome.setback?.kind === 'transient' ? null : outcome.setback;
      const hold = limit && job.agent !== null ? placeHold(core, job.agent, job.request.model, limit) : null;
      if (outcome.reason === 'success' && !this.#progressed) liftHolds(core, job, startedAt);
      // Progress clears `limitedSince`, so where it is still set this attempt got nowhere.
      const fruitless = !forced && limit?.kind === 'limit' && job.state.limitedSince !== null;
      const change = settle(job, outcome, {
        now,
        autoResume: config.autoResume,
        hold,
        fruitless,
        forced,
        jitter: Math.random(),
      });
      this.#changeWithSession(sessionId, { ...store.attempts.totals(id), ...change });
    });
  }

  #record(event: AttemptEvent): void {
    const { core } = this;
    const { store } = core;
    const { job, attempt, startedAt } = this.begun;
    switch (event.type) {
      case 'log':
        this.#log(event.entry);
        break;
      case 'spawned':
        store.attempts.setProcess(attempt.id, event.process);
        break;
      case 'session':
        this.#sessionId = event.id;
        store.transaction(() => {
          if (event.model) store.attempts.setModel(attempt.id, event.model);
          this.#changeWithSession(event.id, { model: event.model ?? job.model });
        });
        break;
      case 'progress':
        this.#progressed = true;
        store.transaction(() => {
          changeJob(core, job.id, {
            state: { progressed: true, promptKept: true, limitedSince: null, fruitlessResets: 0 },
          });
          liftHolds(core, job, startedAt);
        });
        break;
      case 'usage':
        this.#usage = event;
        // Only a crash needs these figures, so once a second is often enough.
        this.#usageTimer ??= setTimeout(() => {
          this.#usageTimer = null;
          this.#guard(() => store.transaction(() => this.#usage && this.#storeUsage(this.#usage, this.#sessionId)));
        }, SECOND);
        break;
      case 'quota':
        for (const window of event.windows) if (job.agent !== null) store.holds.saveWindow(job.agent, window);
        break;
    }
  }

  #log(entry: LogEntry): void {
    this.#writer?.write(entry);
    if (entry.type === 'assistant') this.#lastWords = entry.text;
    if (entry.type === 'assistant' || entry.type === 'tool_use') this.core.steps.set(this.begun.job.id, entry.text);
    this.#flush ??= setImmediate(() => {
      this.#flush = null;
      this.#guard(() => this.#writer?.flush());
    });
  }

  #storeUsage({ usage, meter }: { usage: Usage; meter: Meter | null }, sessionId: string | null): void {
    const { attempts } = this.core.store;
    attempts.setUsage(this.begun.attempt.id, usage);
    if (meter && sessionId !== null) attempts.setMeter(sessionId, meter);
  }

  /** Follow-ups may have been queued before this job had a session, so they are given it too. */
  #changeWithSession(sessionId: string | null, change: JobChange): void {
    const { core } = this;
    const heirs = [changeJob(core, this.begun.job.id, { ...change, session_id: sessionId })];
    for (const parent of heirs) {
      for (const child of core.store.jobs.children(parent.id)) {
        const follows = child.request.session === 'parent' && child.attempts === 0 && child.session_id !== sessionId;
        if (follows) heirs.push(changeJob(core, child.id, { session_id: sessionId }));
      }
    }
  }

  #guard(work: () => void): void {
    try {
      work();
    } catch (err) {
      this.core.log.error({ err, job: this.begun.job.id }, 'Could not record a job, so it is being stopped');
      this.#fault ??= messageOf(err);
      this.abort();
    }
  }
}
