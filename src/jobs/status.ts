import { STATUSES, type Status } from './job.js';

/** The whole lifecycle. Resume, Retry and a follow-up never revive a final job: each makes a new one. */
const NEXT: Record<Status, readonly Status[]> = {
  scheduled: ['pending', 'cancelled'],
  pending: ['running', 'rate_limited', 'failed', 'cancelled'],
  running: ['done', 'failed', 'cancelled', 'rate_limited', 'pending'],
  rate_limited: ['pending', 'cancelled', 'failed'],
  done: [],
  failed: [],
  cancelled: [],
};

export const canBecome = (from: Status, to: Status): boolean => NEXT[from].includes(to);

export const isFinal = (status: Status): boolean => NEXT[status].length === 0;

const SYNONYMS = new Map<string, Status>([
  ['completed', 'done'],
  ['success', 'done'],
  ['canceled', 'cancelled'],
]);

/** Reads a status as people write it in a filter. */
export function statusNamed(word: string): Status | null {
  const name = word.toLowerCase();
  return STATUSES.find((status) => status === name) ?? SYNONYMS.get(name) ?? null;
}
