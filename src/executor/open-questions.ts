import type { Answer, Question, Run } from './attempt.js';

const NOBODY: Answer = {
  granted: false,
  reason: 'That is beyond the permissions of this job, and nobody can be asked.',
};
export const WITHDRAWN: Answer = { granted: false, reason: 'The question was withdrawn.' };

/** The questions of one process. `onWaiting` is told when the first opens and when the last closes. */
export function openQuestions(ask: Run['ask'], onWaiting: (isWaiting: boolean) => void) {
  const open = new Set<AbortController>();
  let ended = false;

  return {
    async ask(question: Question, signal?: AbortSignal): Promise<Answer> {
      if (!ask) return NOBODY;
      if (ended || signal?.aborted) return WITHDRAWN;
      const withdrawal = new AbortController();
      const withdraw = (): void => withdrawal.abort();
      const withdrawn = new Promise<Answer>((resolve) => {
        withdrawal.signal.addEventListener('abort', () => resolve(WITHDRAWN));
      });
      signal?.addEventListener('abort', withdraw);
      if (open.add(withdrawal).size === 1) onWaiting(true);
      try {
        return await Promise.race([withdrawn, ask(question, withdrawal.signal)]);
      } finally {
        signal?.removeEventListener('abort', withdraw);
        open.delete(withdrawal);
        if (open.size === 0) onWaiting(false);
      }
    },
    withdrawAll(): void {
      ended = true;
      for (const withdrawal of open) withdrawal.abort();
    },
  };
}
