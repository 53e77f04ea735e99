import type { Mask } from '../secrets.js';
import type { Attempt, Outcome } from './attempt.js';

/** Whether the log would lack an agent's answer, because that differs from the last thing that it said. */
export function isUnlogged({ work }: Attempt, { answer }: Outcome, lastWords: string): boolean {
  return work.kind === 'agent' && answer !== '' && answer.trim() !== lastWords.trim();
}

export function maskOutcome(outcome: Outcome, mask: Mask): Outcome {
  const { answer, error, denied } = outcome;
  return { ...outcome, answer: mask(answer), error: error && mask(error), denied: denied.map(mask) };
}
