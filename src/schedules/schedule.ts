import type { Submission } from '../jobs/submission.js';
import type { Recurrence } from './recurrence.js';

export const FAILURES_BEFORE_PAUSE = 5;

/** Somebody asked for it, it kept failing, or its owner may no longer use Errand. */
export type PauseReason = 'requested' | 'failures' | 'access';

/** What a schedule's rule and request were read as. */
export interface Plan {
  recurrence: Recurrence;
  /** The rule in words, without its zone. */
  words: string;
  submission: Submission;
}

/** Who made a schedule in chat, and where. */
export interface ChatOrigin {
  user: string;
  platform: string;
  channel: string;
  private: boolean;
}

export interface Schedule {
  /** Its name in errand.yaml, or `sch-` and six characters. */
  id: string;
  configured: boolean;
  /** What followed `every`. */
  rule: string;
  zone: string;
  request: string;
  /** Null for a configured schedule that cannot be read; `problem` then says why. */
  plan: Plan | null;
  problem: string | null;
  /** Null for one from errand.yaml or from outside chat, whose jobs go to the home channel. */
  origin: ChatOrigin | null;
  /** The project of its channel. */
  project: string | null;
  /** Where its notes go. Null until there is one, and once that thread has expired. */
  thread_id: number | null;
  paused: PauseReason | null;
  /** In a row. */
  failures: number;
  /** Runs left out since the last one began. */
  skipped: number;
  created_at: number;
  /** Kept through a pause, so that an interval keeps its rhythm. */
  next_at: number | null;
  /** When to come back to a run that is due but has not begun. */
  retry_at: number | null;
  last_run_at: number | null;
  last_job_id: string | null;
}

export const NEVER_RUN = {
  paused: null,
  failures: 0,
  skipped: 0,
  retry_at: null,
  last_run_at: null,
  last_job_id: null,
} as const satisfies Partial<Schedule>;

export const ownerOf = ({ origin }: Schedule): string | null => origin?.user ?? null;

/** Where it and its jobs may be shown, as for any job from the same place. */
export function audienceOf({ origin }: Pick<Schedule, 'origin'>): string | null {
  return origin && (origin.private ? `${origin.platform}:${origin.channel}` : origin.platform);
}
