import type { Core } from '../core.js';
import type { Answer, Question } from '../executor/attempt.js';
import { askPeople } from '../questions/ask.js';
import { updateQuestion } from '../questions/decide.js';

/** Puts the questions of an attempt on a worker to people, and keeps each answer until the worker has it. */
export class RelayedQuestions {
  readonly answers: Record<string, Answer> = {};
  readonly #asked = new Map<string, AbortController>();

  constructor(
    private readonly core: Core,
    private readonly jobId: string,
    private readonly onAnswer: () => void,
  ) {}

  /** Nobody listens any more to those that an earlier run of the bot put. If they are still open, they are put anew. */
  withdrawLeftovers(): void {
    for (const asked of this.core.store.questions.open(this.jobId))
      updateQuestion(this.core, { ...asked, decision: 'withdrawn' }, null);
  }

  /** Asks those that are new, and withdraws those that are gone. */
  match(open: Record<string, Question>): void {
    for (const [id, withdrawal] of this.#asked) {
      if (id in open) continue;
      this.#asked.delete(id);
      delete this.answers[id];
      withdrawal.abort();
    }
    for (const [id, question] of Object.entries(open)) if (!this.#asked.has(id)) void this.#ask(id, question);
  }

  async #ask(id: string, question: Question): Promise<void> {
    const withdrawal = new AbortController();
    this.#asked.set(id, withdrawal);
    const answer = await askPeople(this.core, this.jobId, question, withdrawal.signal).catch((err): Answer => {
      this.core.log.error({ err, job: this.jobId }, 'Could not put a question');
      return { granted: false, reason: 'Nobody could be asked. Carry on without it, and say what was left undone.' };
    });
    if (withdrawal.signal.aborted) return;
    this.answers[id] = answer;
    this.onAnswer();
  }
}
