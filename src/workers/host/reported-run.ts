import { randomBytes } from 'node:crypto';
import type { Config } from '../../config/config.js';
import type { Answer, AttemptEvent, Question, Run } from '../../executor/attempt.js';
import { isUnlogged, maskOutcome } from '../../executor/last-words.js';
import { WITHDRAWN } from '../../executor/open-questions.js';
import { type Mask, maskData } from '../../secrets.js';
import { runInWorkspace } from '../../workspaces/run-in-workspace.js';
import type { Order, Report } from '../protocol.js';
import { pack, removeJobFolder, unpack } from './job-folder.js';

export interface Stage {
  config: Config;
  mask: Mask;
  signal: AbortSignal;
  report(report: Report): void;
  spawned: (event: AttemptEvent & { type: 'spawned' }) => void;
}

/** One attempt as it runs on a worker. All that comes of it is a report, with the worker's own secrets masked. */
export class ReportedRun {
  readonly #began = performance.now();
  readonly #open = new Map<string, (answer: Answer) => void>();
  readonly #waiting = { since: 0, totalMs: 0 };
  #lastWords = '';

  constructor(private readonly stage: Stage) {}

  /** Returns the last report. Throws only if the worker's own disk fails it. */
  async run({ attempt, canAsk }: Order, files: Map<string, Buffer>): Promise<Report & { kind: 'outcome' }> {
    const { config, signal, report, mask } = this.stage;
    const run: Run = { signal, onEvent: (event) => this.#tell(event) };
    if (canAsk) run.ask = (question, withdrawal) => this.#ask(question, withdrawal);
    try {
      const outcome = await runInWorkspace(unpack(config.home, attempt, files), config, run);
      const ms = this.#elapsed();
      if (isUnlogged(attempt, outcome, this.#lastWords))
        this.#tell({ type: 'log', entry: { type: 'assistant', text: outcome.answer } });
      const log = (text: string): void => this.#tell({ type: 'log', entry: { type: 'system', text } });
      const hasPatch = await pack(config.home, attempt, outcome, { report, log, mask });
      return { kind: 'outcome', ms, outcome: maskOutcome(outcome, mask), hasPatch };
    } finally {
      removeJobFolder(config.home, attempt.jobId);
    }
  }

  answer(answers: Record<string, Answer>): void {
    for (const [id, answer] of Object.entries(answers)) this.#open.get(id)?.(answer);
  }

  #tell(event: AttemptEvent): void {
    const { mask, report, spawned } = this.stage;
    if (event.type === 'spawned') {
      spawned(event);
      return;
    }
    if (event.type === 'log' && event.entry.type === 'assistant') this.#lastWords = event.entry.text;
    const told = event.type === 'log' ? { ...event, entry: { ...event.entry, text: mask(event.entry.text) } } : event;
    report({ kind: 'event', ms: this.#elapsed(), event: told });
  }

  #ask(question: Question, withdrawal: AbortSignal): Promise<Answer> {
    const { mask, report } = this.stage;
    const id = randomBytes(8).toString('hex');
    const waiting = this.#waiting;
    return new Promise((resolve) => {
      if (this.#open.size === 0) waiting.since = this.#elapsed();
      const settle = (answer: Answer): void => {
        if (!this.#open.delete(id)) return;
        if (this.#open.size === 0) waiting.totalMs += this.#elapsed() - waiting.since;
        report({ kind: 'settled', id, waitedMs: waiting.totalMs });
        resolve(answer);
      };
      this.#open.set(id, settle);
      withdrawal.addEventListener('abort', () => settle(WITHDRAWN));
      report({ kind: 'question', id, question: maskData(question, mask) });
    });
  }

  #elapsed(): number {
    return Math.round(performance.now() - this.#began);
  }
}
