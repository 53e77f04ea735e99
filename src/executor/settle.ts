import { SECOND } from '../clock.js';
import { iso } from '../jobs/job.js';
import type { JobChange } from '../jobs/lifecycle.js';
import type { JobRecord } from '../jobs/record.js';
import { readVerdict } from '../reviews/verdict.js';
import type { Hold } from '../store/holds.js';
import { clipBytes, headline } from '../text.js';
import type { Outcome } from './attempt.js';
import { waitOut } from './waiting.js';

const MAX_TRANSIENT_RETRIES = 3;
const MAX_CRASH_RECOVERIES = 3;
const SUMMARY_BYTES = 10_000;

export interface Circumstances {
  now: number;
  autoResume: boolean;
  /** The hold that the outcome's limit placed. */
  hold: Hold | null;
  /** This attempt was an automatic one after a stated reset, and got nowhere. */
  fruitless: boolean;
  /** Someone had pressed Resume. */
  forced: boolean;
  /** From 0 to 1. */
  jitter: number;
}

/** What the end of an attempt makes of its job. */
export function settle(job: JobRecord, outcome: Outcome, circumstances: Circumstances): JobChange {
  const change = decide(job, outcome, circumstances);
  const denied = [...new Set([...job.state.denied, ...outcome.denied])].slice(0, 20);
  const files = [...new Set([...job.state.files, ...outcome.files])];
  const changes = outcome.changes ?? job.state.changes;
  const verdict = job.type === 'review' ? readVerdict(outcome.answer) : null;
  return { ...change, state: { denied, files, changes, verdict, sessionLost: outcome.sessionLost, ...change.state } };
}

function decide(job: JobRecord, outcome: Outcome, circumstances: Circumstances): JobChange {
  const { reason, error, setback } = outcome;
  const { hold, now } = circumstances;
  const ending = { ...answerOf(outcome.answer), exit_code: outcome.exitCode };

  // Work that finished before a cancel could stop it is still worth its answer.
  if (reason === 'success') return { ...ending, status: 'done', exit_reason: 'success' };
  if (job.state.cancel) return { ...ending, status: 'cancelled', exit_reason: 'cancelled' };
  if (reason === 'stopped') {
    const remote = job.worker === null ? null : `The worker ${job.worker} was stopped or cut off`;
    const note = `${remote ?? 'Interrupted by a restart of Errand'}; the job continues by itself.`;
    if (job.agent !== null) return { status: 'pending', state: { note } };
    return { ...ending, ...orphaned(`${remote ?? 'Errand was stopped'} before this command finished.`) };
  }
  // A session that never held more than this prompt is no loss: the prompt is sent again.
  if (outcome.sessionLost && job.session_id !== null && job.request.session === 'new' && !job.state.progressed) {
    // The attempt never reached the model, so it has not used up a Resume either.
    return { status: 'pending', state: { sessionLost: false, skipHold: circumstances.forced } };
  }
  if (hold) {
    const fruitlessResets = job.state.fruitlessResets + Number(circumstances.fruitless);
    const change = waitOut(hold, { ...job.state, fruitlessResets }, circumstances);
    return change.status === 'failed' ? { ...ending, ...change } : change;
  }
  if (setback && job.state.transientRetries < MAX_TRANSIENT_RETRIES) {
    const retries = job.state.transientRetries + 1;
    const retryAt = now + Math.round(2 * SECOND * 4 ** (retries - 1) * (1 + circumstances.jitter / 2));
    const note = `Retry ${retries} of ${MAX_TRANSIENT_RETRIES}, after: ${headline(error ?? 'a passing fault', 200)}`;
    return { status: 'pending', retry_at: iso(retryAt), wake_at: retryAt, state: { transientRetries: retries, note } };
  }
  return { ...ending, status: 'failed', exit_reason: reason, error };
}

/** What a crash makes of a job that was running. Nothing with side effects is run again unasked. */
export function settleAfterCrash(job: JobRecord, partialOutput: string): JobChange {
  const ending = answerOf(partialOutput);
  const fall = `${job.worker === null ? 'Errand' : `The worker ${job.worker}`} went down`;
  if (job.state.cancel) return { ...ending, status: 'cancelled', exit_reason: 'cancelled' };
  if (job.agent === null) return { ...ending, ...orphaned(`${fall} while this command was running.`) };
  if (job.session_id === null) return { ...ending, ...orphaned(`${fall} before the agent had a session to continue.`) };
  const crashRecoveries = job.state.crashRecoveries + 1;
  if (crashRecoveries > MAX_CRASH_RECOVERIES) {
    return { ...ending, ...orphaned(`${fall} ${crashRecoveries} times during this job.`) };
  }
  const note = `${fall} during this job; it continues the same agent session (${crashRecoveries} of ${MAX_CRASH_RECOVERIES}).`;
  return { status: 'pending', state: { crashRecoveries, note } };
}

function orphaned(cause: string): JobChange {
  const error = `${cause} It was not run again, because it may have done part of its work. Check, then retry it.`;
  return { status: 'failed', exit_reason: 'orphaned', error };
}

function answerOf(answer: string): JobChange {
  return { answer, summary: clipBytes(answer, SUMMARY_BYTES) || null };
}
