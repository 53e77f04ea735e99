import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { stopJob } from '../jobs/controls.js';
import { changeJob, type JobChange } from '../jobs/lifecycle.js';
import type { JobRecord } from '../jobs/record.js';
import { isFinal } from '../jobs/status.js';
import type { Submission } from '../jobs/submission.js';
import { submitJob } from '../jobs/submit.js';
import { sourceBeside } from '../jobs/successors.js';
import { findingsOf, reportOf } from './report.js';
import { verdictOf } from './verdict.js';

export const MOST_ROUNDS = 3;

/**
 * Moves reviews by several agents along. Each step is taken in the transaction that ends the one before, and the
 * reviewers are ordinary jobs, so a review outlasts limits and restarts with no recovery of its own.
 */
export function runPanels(core: Core): void {
  core.changes.on('consequences', ({ before, job }) => {
    const moved = before?.status !== job.status;
    if (job.request.panel && job.status === 'running') {
      if (moved) startStep(core, job, 1, reviewsFor(job));
      else if (job.state.cancel && !before?.state.cancel) stopMembers(core, job);
    } else if (job.request.memberOf !== null && moved && isFinal(job.status)) {
      const panel = core.store.jobs.require(job.request.memberOf);
      if (panel.state.members.includes(job.id)) advance(core, panel);
    }
  });
}

function reviewsFor({ prompt, request }: JobRecord): Submission[] {
  const model = request.model ?? undefined;
  return (request.panel?.agents ?? []).map((agent) => ({ work: { prompt, type: 'review' }, agent, model }));
}

function fixFor(core: Core, panel: JobRecord, objections: JobRecord[], agent: string): Submission {
  const findings = objections.map((review) => findingsOf(core, review));
  const prompt = [
    `Fix what the reviewers found in: ${panel.prompt}`,
    'Deal with each finding below. Where one is mistaken, leave the code alone and say why. The same reviewers will look again.',
    ...findings,
  ].join('\n\n');
  return { work: { prompt }, agent };
}

function startStep(core: Core, panel: JobRecord, round: number, submissions: Submission[]): void {
  const { timeoutMs, maxTurns, budgetUsd, attachments, context, overBudget, ownerApproves } = panel.request;
  const source = sourceBeside(panel, { actor: { user: panel.user, admin: false }, trigger: panel.trigger_type });
  const shared = {
    session: 'new',
    timeoutMs,
    maxTurns: maxTurns ?? undefined,
    budgetUsd: budgetUsd ?? undefined,
    taskId: panel.task_id ?? undefined,
    correlationId: panel.correlation_id ?? undefined,
  };
  const lineage = {
    from: panel,
    parent_id: panel.id,
    request: { memberOf: panel.id, attachments, context, overBudget, ownerApproves },
  };
  let members: string[];
  try {
    members = core.store.transaction(() =>
      submissions.map((each) => submitJob(core, { ...shared, ...each }, source, lineage).id),
    );
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    end(core, panel, { status: 'failed', exit_reason: 'error', error: error.message });
    return;
  }
  // A budget may have refused them all already.
  advance(core, changeJob(core, panel.id, { state: { round, members } }));
}

function stopMembers(core: Core, panel: JobRecord): void {
  for (const id of panel.state.members) {
    const member = core.store.jobs.require(id);
    if (!isFinal(member.status)) stopJob(core, member, panel.state.cancel?.by ?? null);
  }
}

function advance(core: Core, panel: JobRecord): void {
  const members = panel.state.members.map((id) => core.store.jobs.require(id));
  if (isFinal(panel.status) || members.some((member) => !isFinal(member.status))) return;
  const { round, cancel } = panel.state;
  const fixer = panel.request.panel?.fixer;
  const fix = members.find((member) => member.type !== 'review');
  const objections = members.filter(
    (member) => member.summary && member.status === 'done' && verdictOf(member) !== 'approved',
  );

  if (cancel) end(core, panel, { status: 'cancelled', exit_reason: 'cancelled' });
  else if (members.every((member) => member.status !== 'done')) {
    const [{ exit_reason = null, error = null } = {}] = members;
    end(core, panel, {
      status: 'failed',
      exit_reason,
      error: `${fix ? 'The fixing job failed' : 'No reviewer finished'}. ${error}`,
    });
  } else if (fix) startStep(core, panel, round + 1, reviewsFor(panel));
  else if (fixer && objections.length > 0 && round < MOST_ROUNDS)
    startStep(core, panel, round, [fixFor(core, panel, objections, fixer)]);
  else {
    const verdict = members.every((member) => verdictOf(member) === 'approved') ? 'approved' : 'not_approved';
    const answer = reportOf(panel, members, verdict);
    end(core, panel, {
      status: 'done',
      exit_reason: 'success',
      exit_code: 0,
      answer,
      summary: answer,
      state: { verdict },
    });
  }
}

/** Its figures are its members', for show. The ledger has them once, under the members. */
function end(core: Core, panel: JobRecord, change: JobChange): void {
  const members = core.store.jobs.children(panel.id).filter((job) => job.request.memberOf === panel.id);
  const { answer } = change;
  if (answer) core.store.afterCommit(() => core.logs.append(panel.id, { type: 'assistant', text: answer }));
  const state = { notional: members.some((job) => job.state.notional), ...change.state };
  changeJob(core, panel.id, { ...core.store.attempts.totals(members.map(({ id }) => id)), ...change, state });
}
