import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { type Actor, requireControl } from './actor.js';
import { iso, type Status, type TriggerType } from './job.js';
import { changeJob } from './lifecycle.js';
import type { JobRecord } from './record.js';
import { isFinal } from './status.js';
import { takeUpAgain } from './successors.js';

export interface Controller {
  actor: Actor;
  trigger: TriggerType;
}

/** Each control returns the job that it leaves in charge, which for a final job is a new one. */
export type Control = (core: Core, job: JobRecord, by: Controller) => JobRecord;

const STANDING: Record<Status, string> = {
  scheduled: 'is scheduled',
  pending: 'is already queued',
  running: 'is already running',
  rate_limited: 'is waiting for a usage limit',
  done: 'has already finished',
  failed: 'has already failed',
  cancelled: 'was already cancelled',
};

export function conflict({ id, status, state }: JobRecord, advice: string): Refusal {
  const standing = status === 'pending' && state.unconfirmed ? 'is waiting for a confirmation' : STANDING[status];
  return new Refusal('conflict', `${id} ${standing}. ${advice}`);
}

/** Cancelling any part of a review stops all of it. */
export const cancelJob: Control = (core, job, { actor }) => {
  requireControl(core.config, actor, job, 'cancel');
  if (isFinal(job.status)) throw conflict(job, 'There is nothing to cancel.');
  if (job.state.cancel) throw new Refusal('conflict', `${job.id} is already being stopped.`);
  const { memberOf } = job.request;
  stopJob(core, memberOf === null ? job : core.store.jobs.require(memberOf), actor.user);
  return core.store.jobs.require(job.id);
};

/** A running job is only marked here. It becomes `cancelled` once its last process has gone. */
export function stopJob(core: Core, job: JobRecord, by: string | null): void {
  const state = { cancel: { by } };
  changeJob(
    core,
    job.id,
    job.status === 'running' ? { state } : { status: 'cancelled', exit_reason: 'cancelled', state },
  );
}

export const confirmJob: Control = (core, job, { actor }) => {
  requireControl(core.config, actor, job, 'confirm');
  if (!job.state.unconfirmed || isFinal(job.status)) throw conflict(job, 'There is nothing to confirm.');
  return changeJob(core, job.id, { state: { unconfirmed: false } });
};

/** Ends a wait at once, or carries on a stopped job's agent session in a new job. */
export const resumeJob: Control = (core, job, by) => {
  requireControl(core.config, by.actor, job, 'resume');
  if (job.status === 'scheduled') return changeJob(core, job.id, { status: 'pending' });
  if (job.status === 'rate_limited') return changeJob(core, job.id, { status: 'pending', state: { skipHold: true } });
  if (job.status === 'pending' && job.wake_at !== null) return changeJob(core, job.id, { wake_at: null });
  if (job.status === 'pending' && job.state.unconfirmed) {
    throw new Refusal(
      'conflict',
      `${job.id} is waiting for a confirmation. Press Confirm on its card, or run "errand confirm ${job.id}".`,
    );
  }
  if (job.status === 'done') throw conflict(job, 'Send a follow-up to carry on its conversation, or retry it.');
  if (!isFinal(job.status)) throw conflict(job, 'There is nothing to resume.');
  if (job.session_id === null)
    throw new Refusal('conflict', `${job.id} has no agent session to resume. Retry it instead.`);
  return takeUpAgain(core, job, by, { carryOn: true });
};

/** Asks the same again: afresh, unless the job was itself a turn in a longer conversation. */
export const retryJob: Control = (core, job, by) => {
  requireControl(core.config, by.actor, job, 'retry');
  if (!isFinal(job.status)) throw conflict(job, 'Only a job that has ended can be retried.');
  return takeUpAgain(core, job, by, { carryOn: false });
};

/** The job stays its owner's, and counts towards their spend. */
export const runAnyway: Control = (core, job, by) => {
  if (!by.actor.admin)
    throw new Refusal('forbidden', 'Only an admin may run a job beyond its budget. Ask one, or wait until it renews.');
  if (job.exit_reason !== 'budget') throw conflict(job, 'No budget has stopped it.');
  const forOwner = { ...by, actor: { ...by.actor, user: job.user } };
  return takeUpAgain(core, job, forOwner, { carryOn: job.session_id !== null, overBudget: true });
};

export function amendJob(
  core: Core,
  job: JobRecord,
  { taskId, scheduledAt }: { taskId?: string | null; scheduledAt?: number },
): JobRecord {
  if (scheduledAt !== undefined && job.status !== 'scheduled')
    throw conflict(job, 'Only a scheduled job can be moved to another time.');
  return changeJob(core, job.id, {
    ...(taskId !== undefined && { task_id: taskId }),
    ...(scheduledAt !== undefined && { scheduled_at: iso(scheduledAt), wake_at: scheduledAt }),
  });
}

/** Deletes a job with its log and files. What it cost stays in the ledger. */
export function purgeJob({ store, logs, changes }: Core, job: JobRecord): void {
  if (!isFinal(job.status)) throw conflict(job, 'Cancel it before you purge it.');
  const review = job.request.memberOf === null ? null : store.jobs.find(job.request.memberOf);
  if (review && !isFinal(review.status))
    throw new Refusal('conflict', `${job.id} is part of ${review.id}. Wait until that has ended.`);
  logs.remove(job.id);
  store.transaction(() => {
    store.retention.deleteJob(job.id);
    changes.emit('purged', job.id);
  });
}
