import { rmSync } from 'node:fs';
import type { Core } from '../core.js';
import type { Begun } from '../executor/begin.js';
import { Recorder } from '../executor/recorder.js';
import { settleInterrupted } from '../executor/recovery.js';
import { iso, type LogLine } from '../jobs/job.js';
import { changeJob, type JobChange } from '../jobs/lifecycle.js';
import { readAs } from '../json.js';
import { jobFiles } from '../store/job-files.js';
import type { Bookmark, RemoteRow } from '../store/remote-attempts.js';
import { type Batch, type Order, type Report, type Ruling, reportSchema } from './protocol.js';
import { RelayedQuestions } from './relayed-questions.js';
import { keepPiece, logSize, WrittenLines } from './transcript.js';

const SAME_VERSION = 'Run the same version of Errand on the bot and its workers, then retry.';

/** The bot's side of one open attempt on a worker: it turns reports into what a local attempt would have stored. */
export class RemoteAttempt {
  readonly worker: string;
  readonly order: Order;
  readonly #begun: Begun;
  readonly #recorder: Recorder;
  readonly #questions: RelayedQuestions;
  readonly #written: WrittenLines;
  #bookmark: Bookmark;
  #stopping = false;
  /** Stores its end. It is kept, so that it can be tried again if the disk is full. */
  #ending: (() => void) | null = null;

  /** `onRuling` is called when there is something new to tell the worker. */
  constructor(
    private readonly core: Core,
    { worker, order, start, startedAt, bookmark }: RemoteRow,
    private readonly onRuling: () => void,
  ) {
    const { attempt } = order;
    const job = core.store.jobs.require(attempt.jobId);
    this.worker = worker;
    this.order = order;
    this.#begun = { job, attempt, startedAt, start };
    this.#bookmark = bookmark ?? { claim: null, position: 0, logBytes: 0, questions: {} };
    this.#written = new WrittenLines(core, job.id, bookmark?.logBytes ?? logSize(core, job.id));
    this.#questions = new RelayedQuestions(core, job.id, onRuling);
    if (job.state.asking) this.#questions.withdrawLeftovers();
    this.#stopping = job.state.cancel !== null;
    this.#recorder = new Recorder(core, this.#begun, () => queueMicrotask(() => this.stop()));
  }

  get id(): string {
    return this.order.attempt.id;
  }

  get position(): number {
    return this.#bookmark.position;
  }

  get isClaimed(): boolean {
    return this.#bookmark.claim !== null;
  }

  get isOver(): boolean {
    return this.#ending !== null;
  }

  /** Null while nobody has claimed it. */
  ruling(): Ruling | null {
    const { claim, position } = this.#bookmark;
    if (claim === null) return null;
    return { id: this.id, claim, verdict: this.#stopping ? 'stop' : 'run', position, answers: this.#questions.answers };
  }

  /** Whether this claim is the one that may run it. No process exists until the first is stored. */
  honour(claim: string): boolean {
    if (this.isClaimed || this.isOver) return claim === this.#bookmark.claim;
    const { core } = this;
    const { store } = core;
    const { job } = this.#begun;
    const bookmark = { ...this.#bookmark, claim, logBytes: logSize(core, job.id) };
    const now = core.clock.now();
    const keep = (): void => {
      store.remoteAttempts.mark(this.id, bookmark);
      store.attempts.setStart(this.id, now);
      if (job.state.adrift) changeJob(core, job.id, { state: { adrift: false } });
    };
    // If a power cut forgot that a script had started, it would be run twice.
    if (job.agent === null) store.durably(keep);
    else store.transaction(keep);
    this.#bookmark = bookmark;
    this.#begun.startedAt = now;
    return true;
  }

  stop(): void {
    if (this.#stopping) return;
    this.#stopping = true;
    this.onRuling();
  }

  /** Passes over what it has had, and whatever follows a gap, which the worker sends again. */
  take(batches: Batch[]): void {
    if (!this.isClaimed || this.isOver) return;
    for (const { from, lines } of batches) {
      const known = this.position - from;
      if (known < 0 || known >= lines.length) continue;
      for (const line of lines.toString('utf8', known, lines.length - 1).split('\n')) {
        this.#take(readAs(reportSchema, line));
        if (this.isOver) return;
      }
      this.#bookmark.position = from + lines.length;
    }
    if (batches.length > 0) this.#recorder.checkpoint(() => this.#mark());
  }

  /** Apart from `take`, so that a question which was settled while the bot was away is never put. */
  putQuestions(): void {
    if (!this.isOver) this.#questions.match(this.#bookmark.questions);
  }

  /** Nothing has run, so the job is as it was before: free to be cancelled, or placed again. */
  withdraw(change: JobChange = { status: 'pending' }): void {
    const { core } = this;
    const { job, start } = this.#begun;
    this.#end(() => {
      core.store.attempts.forget(this.id);
      const { attempts, state } = core.store.jobs.require(job.id);
      const undone = { attempts: attempts - 1, worker: start.formerWorker, state: { skipHold: start.forced } };
      changeJob(core, job.id, {
        ...undone,
        ...(state.cancel ? { status: 'cancelled', exit_reason: 'cancelled' } : change),
      });
    });
  }

  /** The worker could not make sense of its order. */
  refuse(): void {
    const error = `The worker ${this.worker} could not read this job. ${SAME_VERSION}`;
    this.withdraw({ status: 'failed', exit_reason: 'error', error });
  }

  /** It will have no outcome, which is the same as a crash. */
  lose(): void {
    const { attempt, startedAt } = this.#begun;
    this.#end(() => settleInterrupted(this.core, { id: this.id, jobId: attempt.jobId, startedAt }));
  }

  /** One transaction, so it can be tried again if it throws. */
  storeEnding(): void {
    const { store } = this.core;
    store.transaction(() => {
      store.remoteAttempts.remove(this.id);
      this.#ending?.();
    });
  }

  /** Lets go of it, and leaves it running. */
  release(): void {
    this.#questions.match({});
    this.#recorder.release();
  }

  #end(ending: () => void): void {
    if (this.isOver) return;
    this.release();
    this.#ending = ending;
  }

  #take(report: Report | null): void {
    const { core } = this;
    const recorder = this.#recorder;
    const { jobId } = this.order.attempt;
    switch (report?.kind) {
      case 'event': {
        const { event } = report;
        if (event.type !== 'log') recorder.record(event);
        else if (!this.#written.has(event.entry)) {
          const entry: LogLine = { ...event.entry, timestamp: iso(this.#timeAt(report.ms)) };
          recorder.record({ type: 'log', entry });
        }
        break;
      }
      case 'question':
        this.#bookmark.questions[report.id] = report.question;
        break;
      case 'settled':
        delete this.#bookmark.questions[report.id];
        recorder.guard(() => core.store.attempts.setWaited(this.id, report.waitedMs));
        break;
      case 'file':
        recorder.guard(() => keepPiece(core.config.home, jobId, report));
        break;
      case 'outcome': {
        const { changes, usage, meter } = report.outcome;
        // An earlier attempt's patch must not pass for this one's.
        if (changes && !report.hasPatch)
          recorder.guard(() => rmSync(jobFiles(core.config.home, jobId).patch, { force: true }));
        // If the bot stopped it for its cost and has restarted since, this brings that back to mind.
        recorder.record({ type: 'usage', usage, meter });
        const outcome = recorder.close(report.outcome);
        const endedAt = this.#timeAt(report.ms);
        this.#end(() => recorder.finish(outcome, endedAt));
        break;
      }
      default: {
        const text = `The worker ${this.worker} sent a report that cannot be read. ${SAME_VERSION}`;
        recorder.record({ type: 'log', entry: { type: 'error', text } });
        this.lose();
      }
    }
  }

  /** When it happened, which may be long before the bot came back to hear of it. */
  #timeAt(ms: number): number {
    return Math.min(this.#begun.startedAt + ms, this.core.clock.now());
  }

  #mark(): void {
    this.#bookmark.logBytes = this.#written.settledBytes();
    this.core.store.remoteAttempts.mark(this.id, this.#bookmark);
  }
}
