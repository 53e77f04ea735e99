import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { clip, headline } from '../text.js';
import { requireControl } from './actor.js';
import type { Control, Controller } from './controls.js';
import { changeJob } from './lifecycle.js';
import { backgroundOf } from './prompt.js';
import { type JobRecord, PLAIN_REQUEST } from './record.js';
import { isFinal } from './status.js';
import type { Source, Submission } from './submission.js';
import { acceptJob, nextJobId, submitJob } from './submit.js';

export const AFTER_FORK =
  'This conversation has been forked into a new thread. Change nothing yet: say in a few lines where the work stands.';

/** The thread of an earlier job, for one that derives from it. */
export function sourceBeside(job: JobRecord, { actor, trigger }: Controller): Source {
  return {
    trigger,
    actor: { ...actor, user: actor.user ?? job.user },
    threadId: job.thread_id,
    audience: job.audience,
    project: job.project,
  };
}

export const alreadySucceeded = (job: JobRecord): Refusal =>
  new Refusal('conflict', `${job.id} was already taken up again, as ${job.state.successor}.`);

/** Makes a new job of a final one. The configuration may have changed since, so the request is checked as if it were new. */
export function takeUpAgain(
  core: Core,
  job: JobRecord,
  by: Controller,
  how: { carryOn: boolean; overBudget?: boolean },
): JobRecord {
  const successor = job.state.successor === null ? null : core.store.jobs.find(job.state.successor);
  if (successor && !isFinal(successor.status)) throw alreadySucceeded(job);
  const { session, attachments, forkOfSession, prefixHash, pullRequest } = job.request;
  const sessionId = how.carryOn || session !== 'new' ? job.session_id : null;
  // After a later turn, "carry on" would mean that turn's request, so this one is sent again.
  const isLastTurn = sessionId !== null && core.store.jobs.list({ session_id: sessionId, limit: 1 })[0]?.id === job.id;
  const carried = { promptKept: job.state.promptKept && isLastTurn, progressed: job.state.progressed };
  return core.store.transaction(() => {
    const next = pullRequest
      ? openPullRequest(core, job, by)
      : submitJob(core, submissionOf(job, how.overBudget), sourceBeside(job, by), {
          from: job,
          parent_id: job.id,
          session_id: sessionId,
          request: {
            // A resumed job keeps its kind of session, so that retrying it later still means starting over.
            session: sessionId === null || session === 'new' ? 'new' : 'given',
            forkOfSession: job.state.sessionLost ? null : forkOfSession,
            overBudget: how.overBudget ?? false,
            attachments,
            prefixHash,
            context: backgroundOf(core, job),
          },
          state: how.carryOn ? carried : {},
        });
    changeJob(core, job.id, { state: { successor: next.id } });
    return next;
  });
}

function submissionOf(
  { type, prompt, project, request, task_id, correlation_id }: JobRecord,
  overBudget = false,
): Submission {
  const { command, timeoutMs, maxTurns, budgetUsd, panel } = request;
  const common = {
    project,
    timeoutMs,
    taskId: task_id ?? undefined,
    correlationId: (!panel && correlation_id) || undefined,
  };
  if (command) return { ...common, work: { command: command.name, args: command.args } };
  return {
    ...common,
    work: { prompt, type },
    maxTurns: maxTurns ?? undefined,
    budgetUsd: (!overBudget && budgetUsd) || undefined,
    ...(panel && { reviewers: panel.agents, fix: panel.fixer !== null, agent: panel.fixer ?? undefined }),
  };
}

/** Branches a job's agent session, and its worktree, into the thread of `source`. The original is untouched. */
export function forkJob(core: Core, job: JobRecord, submission: Partial<Submission>, source: Source): JobRecord {
  requireControl(core.config, source.actor, job, 'fork');
  const { session_id: forkOfSession, request } = job;
  if (forkOfSession === null)
    throw new Refusal('conflict', `${job.id} has no agent session to fork. Start a new job instead.`);
  if (submission.agent ?? submission.project ?? submission.session) {
    throw new Refusal('invalid', "A fork keeps the original's agent, project and session. Leave those options out.");
  }
  const forked = { work: { prompt: AFTER_FORK }, taskId: job.task_id ?? undefined, ...submission };
  return submitJob(
    core,
    forked,
    { ...source, trigger: 'fork' },
    {
      from: job,
      forked_from: job.id,
      parent_id: null,
      session_id: null,
      request: (name) => ({
        session: 'new',
        forkOfSession,
        workspace: request.workspace && { name, forkOf: request.workspace.name },
      }),
    },
  );
}

/** Pushing is a job like any script: it waits for the thread, has a card, and is never repeated unasked. */
export const openPullRequest: Control = (core, job, by) => {
  requireControl(core.config, by.actor, job, 'open a pull request for');
  const { workspace } = job.request;
  if (!workspace)
    throw new Refusal('conflict', `${job.id} has no worktree. Set worktrees: true for the project ${job.project}.`);
  const jobs = core.store.jobs.inWorkspace(workspace.name);
  const underWay = jobs.find(({ request, status }) => request.pullRequest && !isFinal(status));
  if (underWay) throw new Refusal('conflict', `${underWay.id} is already opening the pull request.`);

  const pullRequest = job.request.pullRequest ?? {
    title: headline(core.mask(jobs[0]?.prompt ?? job.prompt), 72),
    body: clip(job.summary ?? '', 8_000),
  };
  const timeoutMs = core.config.types.command?.timeoutMs ?? null;
  const request = { ...PLAIN_REQUEST, permissions: 'edit', timeoutMs, workspace, pullRequest } as const;
  const resolved = {
    type: 'command',
    agent: null,
    project: job.project,
    prompt: 'Open a pull request',
    session_id: null,
    parent_id: job.id,
  };
  return acceptJob(core, nextJobId(core), { ...resolved, request, needsConfirmation: false }, sourceBeside(job, by), {
    taskId: job.task_id ?? undefined,
  });
};
