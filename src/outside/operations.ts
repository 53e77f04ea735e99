import { forkIntoThread } from '../chat/commands/fork.js';
import { outsideCaller } from '../chat/outside.js';
import { MINUTE } from '../clock.js';
import type { Core } from '../core.js';
import { PartRefusal, Refusal } from '../errors.js';
import { OPERATOR } from '../jobs/actor.js';
import { amendJob, type Control } from '../jobs/controls.js';
import { iso, type Job, type TriggerType } from '../jobs/job.js';
import { type JobRecord, publicJob } from '../jobs/record.js';
import type { Submission } from '../jobs/submission.js';
import { noSuchJob, submitJob } from '../jobs/submit.js';
import type { OutsideFilter } from './filter.js';
import { type Amendment, type ForkRequest, type OutsideRequest, optionsOf, submissionOf } from './requests.js';

// Room for a caller's clock to differ, and for "now" to have passed on the way.
const STILL_AHEAD_MS = MINUTE;
const FIELD_OF_PART = { args: 'args', session: 'resume_session_id' };

/** By its whole id or the last six characters. */
export function findJob(core: Core, reference: string): JobRecord {
  const job = core.store.jobs.find(reference);
  if (!job) throw noSuchJob(reference);
  return job;
}

export const getJob = (core: Core, reference: string): Job => publicJob(findJob(core, reference), core.mask);

export function pageOfJobs(core: Core, filter: OutsideFilter): { jobs: Job[]; next: string | null } {
  const { jobs, next } = core.store.jobs.page(filter);
  return { jobs: jobs.map((job) => publicJob(job, core.mask)), next: next === null ? null : String(next) };
}

export function submitRequest(core: Core, request: OutsideRequest, trigger: TriggerType): Job {
  checkAhead(core, request.scheduled_at);
  try {
    return submitFromOutside(core, submissionOf(request), trigger, request.prompt_parts?.task);
  } catch (error) {
    throw error instanceof PartRefusal
      ? new Refusal(error.code, `${FIELD_OF_PART[error.part]}: ${error.message}`)
      : error;
  }
}

/** Accepts a job and opens its thread in the home channel, or does neither. */
export function submitFromOutside(core: Core, submission: Submission, trigger: TriggerType, title?: string): Job {
  const { work } = submission;
  const heading = title ?? ('prompt' in work ? work.prompt : ['run', work.command, ...work.args].join(' '));
  const job = core.store.transaction(() => submitJob(core, submission, outsideCaller(core, trigger).source(heading)));
  return publicJob(job, core.mask);
}

export function controlJob(core: Core, reference: string, control: Control, trigger: TriggerType): Job {
  return publicJob(control(core, findJob(core, reference), { actor: OPERATOR, trigger }), core.mask);
}

export function forkFromOutside(core: Core, reference: string, request: ForkRequest): Job {
  const { prompt } = request;
  const submission = { ...optionsOf(request), ...(prompt !== undefined && { work: { prompt } }) };
  return publicJob(
    forkIntoThread(core, findJob(core, reference), submission, outsideCaller(core, 'manual')),
    core.mask,
  );
}

export function amendFromOutside(core: Core, reference: string, { task_id, scheduled_at }: Amendment): Job {
  const job = findJob(core, reference);
  checkAhead(core, scheduled_at);
  return publicJob(amendJob(core, job, { taskId: task_id, scheduledAt: scheduled_at }), core.mask);
}

/** A wrong year or zone must not start a paid job at once. */
function checkAhead({ clock }: Core, time: number | undefined): void {
  if (time === undefined || time >= clock.now() - STILL_AHEAD_MS) return;
  throw new Refusal('invalid', `scheduled_at: ${iso(time)} has passed. Give a time after ${iso(clock.now())}.`);
}
