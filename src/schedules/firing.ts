import { queueInThread } from '../chat/outbox/queue.js';
import { firingRootOf, pauseNoteOf, refusalNoteOf, skipNoteOf } from '../chat/views/schedule-notes.js';
import type { Core, JobChanged } from '../core.js';
import { Refusal } from '../errors.js';
import type { Actor } from '../jobs/actor.js';
import type { JobRecord } from '../jobs/record.js';
import { isFinal } from '../jobs/status.js';
import { submitJob } from '../jobs/submit.js';
import { openThreadFor, postNote } from './places.js';
import { nextRun } from './recurrence.js';
import { audienceOf, FAILURES_BEFORE_PAUSE, type PauseReason, type Schedule } from './schedule.js';

/** What the platform says today of a schedule's owner and channel. */
export interface Standing {
  /** Null if the owner has lost access. */
  actor: Actor | null;
  inPrivate: boolean;
}

/** Deals with a run that is due and moves the schedule on, in one transaction. However many were missed, this is one. */
export function fire(core: Core, due: Schedule, { actor, inPrivate }: Standing): void {
  const { store, clock } = core;
  store.transaction(() => {
    const current = store.schedules.get(due.id);
    // It may have been paused or deleted while the platform was being asked.
    if (!current?.plan || current.paused || current.next_at === null || current.next_at !== due.next_at) return;
    const dueAt = current.next_at;
    const next_at = nextRun(current.plan.recurrence, current.zone, Math.max(clock.now(), dueAt), dueAt);
    const schedule = store.schedules.update(current.id, { next_at, retry_at: null });
    if (!actor) return stop(core, schedule, 'access');
    const unfinished = unfinishedRun(core, schedule);
    if (unfinished) return skip(core, schedule, unfinished);

    const origin = schedule.origin && { ...schedule.origin, private: schedule.origin.private || inPrivate };
    try {
      startRun(core, { ...schedule, origin }, actor, dueAt);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      core.log.warn(`The schedule ${schedule.id} could not start a job: ${error.message}`);
      postNote(core, schedule, refusalNoteOf(schedule, error.message));
      countFailure(core, schedule);
    }
  });
}

/** Makes the job, in a thread of its own. A Refusal leaves nothing behind. `dueAt` is null for Run now. */
export function startRun(core: Core, schedule: Schedule, actor: Actor, dueAt: number | null): JobRecord {
  const { id, plan, project } = schedule;
  if (!plan) throw new Refusal('invalid', `${id} cannot run. ${schedule.problem}`);
  return core.store.transaction(() => {
    const now = core.clock.now();
    const thread = openThreadFor(core, schedule, firingRootOf(schedule, { dueAt, now }, core.mask));
    const job = submitJob(
      core,
      { ...plan.submission, schedule: id },
      { trigger: 'schedule', actor, threadId: thread?.id ?? null, audience: audienceOf(schedule), project },
    );
    core.store.schedules.update(id, { last_run_at: now, last_job_id: job.id, skipped: 0 });
    return job;
  });
}

/** The last run, or the job that took it up again, if that has yet to end. */
export function unfinishedRun({ store }: Core, { last_job_id }: Schedule): JobRecord | null {
  let job = last_job_id === null ? null : store.jobs.find(last_job_id);
  while (job?.state.successor) job = store.jobs.find(job.state.successor);
  return job && !isFinal(job.status) ? job : null;
}

/** A run that was cancelled, or that a budget kept from starting, says nothing about the schedule and is not counted. */
export function countOutcome(core: Core, { before, job }: JobChanged): void {
  if (job.schedule === null || job.request.memberOf !== null || before?.status === job.status) return;
  const schedule = core.store.schedules.get(job.schedule);
  if (schedule && job.status === 'done') core.store.schedules.update(schedule.id, { failures: 0 });
  const refused = job.exit_reason === 'budget' && !job.cost_usd;
  if (schedule && job.status === 'failed' && !refused) countFailure(core, schedule);
}

function countFailure(core: Core, { id, failures }: Schedule): void {
  const schedule = core.store.schedules.update(id, { failures: failures + 1 });
  if (schedule.failures >= FAILURES_BEFORE_PAUSE && !schedule.paused) stop(core, schedule, 'failures');
}

function stop(core: Core, { id }: Schedule, paused: PauseReason): void {
  const schedule = core.store.schedules.update(id, { paused });
  core.log.warn({ reason: paused }, `The schedule ${id} was paused`);
  postNote(core, schedule, pauseNoteOf(schedule));
}

/** One note for each job that is in the way, however many runs it costs. */
function skip(core: Core, schedule: Schedule, job: JobRecord): void {
  core.store.schedules.update(schedule.id, { skipped: schedule.skipped + 1 });
  if (schedule.skipped > 0 || job.thread_id === null) return;
  const thread = core.store.threads.require(job.thread_id);
  queueInThread(
    core,
    thread,
    { kind: 'post', message: skipNoteOf(schedule, job) },
    { job_id: job.id, owner: job.user },
  );
}
