import type { Core } from '../core.js';
import { explainBudgetStop } from '../costs/budgets.js';
import { handDown } from '../jobs/heirs.js';
import { changeJob, type JobChange } from '../jobs/lifecycle.js';
import type { JobRecord } from '../jobs/record.js';
import type { Outcome } from './attempt.js';
import type { Begun } from './begin.js';
import { liftHolds, placeHold } from './holds.js';
import { settle } from './settle.js';

/** What the end of an attempt adds to its outcome. */
interface Ended {
  sessionId: string | null;
  notional: boolean;
  progressed: boolean;
  /** Where that was not just now. */
  endedAt: number | undefined;
}

/** Closes an attempt whose use is stored, and settles its job and its agent's holds. Call it in a transaction. */
export function finishAttempt(core: Core, begun: Begun, outcome: Outcome, ended: Ended): void {
  const { store, clock, config } = core;
  const { attempt, startedAt, start } = begun;
  const { forced, account } = start;
  const { sessionId, notional, progressed, endedAt } = ended;
  const now = clock.now();
  store.attempts.close(attempt.id, Math.max(endedAt ?? now, startedAt));
  const totals = store.attempts.totals([attempt.jobId]);
  const job = { ...store.jobs.require(attempt.jobId), ...totals };
  const limit = outcome.setback?.kind === 'transient' ? null : outcome.setback;
  const hold =
    limit && job.agent !== null ? placeHold(core, { agent: job.agent, account }, job.request.model, limit) : null;
  if (outcome.reason === 'success' && !progressed) liftHolds(core, job, account, startedAt);
  // Progress clears `limitedSince`, so where it is still set this attempt got nowhere.
  const fruitless = !forced && limit?.kind === 'limit' && job.state.limitedSince !== null;
  const circumstances = { now, autoResume: config.autoResume, hold, fruitless, forced, jitter: Math.random() };
  const error = outcome.reason === 'budget' ? explainBudgetStop(core, job) : outcome.error;
  const change = settle(job, { ...outcome, error }, circumstances);
  // Only the outcome knows for sure: a CLI may drop a prompt that the model had begun to answer.
  const promptKept = sessionId !== null && (start.promptKept || outcome.promptKept);
  changeWithSession(core, begun.job, sessionId, {
    ...totals,
    ...change,
    state: { notional, promptKept, ...change.state },
  });
  core.changes.emit('spent', job);
}

/** The follow-ups go first, since the change may have consequences for them. */
export function changeWithSession(
  core: Core,
  { id, agent }: JobRecord,
  session_id: string | null,
  change: JobChange,
): void {
  // One that a fallback has taken over has no use for this agent's session.
  handDown(core, id, (heir) => (heir.session_id === session_id || heir.agent !== agent ? null : { session_id }));
  changeJob(core, id, { ...change, session_id });
}
