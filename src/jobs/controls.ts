import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { type Actor, requireControl } from './actor.js';
import type { Status, TriggerType } from './job.js';
import { changeJob } from './lifecycle.js';
import type { JobRecord, JobState } from './record.js';
import { type Resolved, resolveCommand, resolvePrompt } from './resolve.js';
import { isFinal } from './status.js';
import { acceptJob } from './submit.js';

/** Each control returns the job that it leaves in charge, which for a final job is a new one. */
export type Control = (core: Core, job: JobRecord, by: { actor: Actor; trigger: TriggerType }) => JobRecord;

const STANDING: Record<Status, string> = {
  scheduled: 'is scheduled',
  pending: 'is already queued',
  running: 'is already running',
  rate_limited: 'is waiting for a usage limit',
  done: 'has already finished',
  failed: 'has already failed',
  cancelled: 'was already cancelled',
};

const conflict = (job: JobRecord, advice: string): Refusal =>
  new Refusal('conflict', `${job.id} ${STANDING[job.status]}. ${advice}`);

/** A running job is only marked here. It becomes `cancelled` once its last process has gone. */
export const cancelJob: Control = (core, job, { actor }) => {
  requireControl(actor, job, 'cancel');
  if (isFinal(job.status)) throw conflict(job, 'There is nothing to cancel.');
  if (job.state.cancel) throw new Refusal('conflict', `${job.id} is already being stopped.`);
  const state = { cancel: { by: actor.user } };
  return changeJob(
    core,
    job.id,
    job.status === 'running' ? { state } : { status: 'cancelled', exit_reason: 'cancelled', state },
  );
};

export const confirmJob: Control = (core, job, { actor }) => {
  requireControl(actor, job, 'confirm');
  if (!job.state.unconfirmed || isFinal(job.status)) throw conflict(job, 'There is nothing to confirm.');
  return changeJob(core, job.id, { state: { unconfirmed: false } });
};

/** Ends a wait at once, or carries on a stopped job's agent session in a new job. */
export const resumeJob: Control = (core, job, by) => {
  requireControl(by.actor, job, 'resume');
  if (job.status === 'scheduled') return changeJob(core, job.id, { status: 'pending' });
  if (job.status === 'rate_limited') return changeJob(core, job.id, { status: 'pending', state: { skipHold: true } });
  if (job.status === 'pending' && job.wake_at !== null) return changeJob(core, job.id, { wake_at: null });
  if (job.status === 'pending' && job.state.unconfirmed) {
    throw new Refusal('conflict', `${job.id} is waiting for a confirmation. Press Confirm on its card.`);
  }
  if (job.status === 'done') throw conflict(job, 'Reply in its thread to carry on, or retry it.');
  if (!isFinal(job.status)) throw conflict(job, 'There is nothing to resume.');
  if (job.session_id === null)
    throw new Refusal('conflict', `${job.id} has no agent session to resume. Retry it instead.`);
  const { promptKept, progressed } = job.state;
  return succeed(core, job, by, job.session_id, { promptKept, progressed });
};

/** Asks the same again: afresh, unless the job was itself a turn in a longer conversation. */
export const retryJob: Control = (core, job, by) => {
  requireControl(by.actor, job, 'retry');
  if (!isFinal(job.status)) throw conflict(job, 'Only a job that has ended can be retried.');
  return succeed(core, job, by, job.request.session === 'new' ? null : job.session_id, {});
};

function succeed(
  core: Core,
  job: JobRecord,
  by: Parameters<Control>[2],
  sessionId: string | null,
  state: Partial<JobState>,
): JobRecord {
  const successor = job.state.successor === null ? null : core.store.jobs.find(job.state.successor);
  if (successor && !isFinal(successor.status)) throw alreadySucceeded(job);
  const actor = { ...by.actor, user: by.actor.user ?? job.user };
  const resolved = { ...resolveAgain(core, job, actor), parent_id: job.id, session_id: sessionId };
  // A resumed job keeps its kind of session, so that retrying it later still means starting over.
  resolved.request.session = sessionId === null || job.request.session === 'new' ? 'new' : 'given';
  const source = { trigger: by.trigger, actor, threadId: job.thread_id, audience: job.audience, project: null };
  return core.store.transaction(() => {
    const next = acceptJob(core, resolved, source, { taskId: job.task_id ?? undefined, state });
    changeJob(core, job.id, { state: { successor: next.id } });
    return next;
  });
}

export const alreadySucceeded = (job: JobRecord): Refusal =>
  new Refusal('conflict', `${job.id} was already taken up again, as ${job.state.successor}.`);

/** The configuration may have changed since, so the request is checked as if it were new. */
function resolveAgain(core: Core, job: JobRecord, actor: Actor): Resolved {
  const { command, timeoutMs, maxTurns, budgetUsd } = job.request;
  if (command) {
    const work = { command: command.name, args: command.args };
    return resolveCommand(core.config, work, { timeoutMs }, { actor, project: job.project });
  }
  const options = { timeoutMs, maxTurns: maxTurns ?? undefined, budgetUsd: budgetUsd ?? undefined };
  return resolvePrompt(core.config, job.prompt, options, { conversation: { from: 'thread', job }, project: null });
}
