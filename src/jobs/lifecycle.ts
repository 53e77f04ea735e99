import type { Core } from '../core.js';
import { iso, type Status } from './job.js';
import { type JobRecord, type JobState, publicJob } from './record.js';
import { canBecome, isFinal } from './status.js';

type Fixed = 'id' | 'trigger_type' | 'created_at';
type Derived = 'position' | 'updated_at' | 'started_at' | 'completed_at';

export interface JobChange extends Partial<Omit<JobRecord, Fixed | Derived | 'state'>> {
  state?: Partial<JobState>;
  /** The whole answer, for the posts that a final status causes. */
  answer?: string;
}

export const FINAL_EVENTS: Partial<Record<Status, 'job:completed' | 'job:failed' | 'job:cancelled'>> = {
  done: 'job:completed',
  failed: 'job:failed',
  cancelled: 'job:cancelled',
};

export function createJob(core: Core, draft: JobRecord): JobRecord {
  return core.store.transaction(() => {
    const job = withPosition(core, draft);
    core.store.jobs.insert(job);
    publish(core, null, job, null);
    return job;
  });
}

/** The one way in which a job changes: in one transaction with the posts that the change causes. */
export function changeJob(core: Core, id: string, change: JobChange): JobRecord {
  return core.store.transaction(() => {
    const before = core.store.jobs.require(id);
    const job = withPosition(core, applyChange(before, change, core.clock.now()));
    core.store.jobs.update(before, job);
    publish(core, before, job, change.answer ?? null);
    return job;
  });
}

function applyChange(before: JobRecord, { state, answer, ...fields }: JobChange, now: number): JobRecord {
  const status = fields.status ?? before.status;
  const base = fields.status === undefined ? before : enter(before, status, now);
  return { ...base, ...fields, status, state: { ...base.state, ...state }, updated_at: iso(now) };
}

/** Stamps the times of the new status, and clears what belonged to the old one. */
function enter(job: JobRecord, status: Status, now: number): JobRecord {
  if (!canBecome(job.status, status)) throw new Error(`${job.id} cannot go from ${job.status} to ${status}`);
  return {
    ...job,
    wake_at: null,
    retry_at: null,
    started_at: job.started_at ?? (status === 'running' ? iso(now) : null),
    completed_at: isFinal(status) ? iso(now) : null,
    state: { ...job.state, waitingFor: null, limit: null, runningSince: status === 'running' ? now : null },
  };
}

function withPosition(core: Core, job: JobRecord): JobRecord {
  const ready = job.status === 'pending' && !job.state.unconfirmed;
  return ready && job.position === null ? { ...job, position: core.store.jobs.nextPosition() } : job;
}

function publish(core: Core, before: JobRecord | null, job: JobRecord, answer: string | null): void {
  const changed = { before, job, answer };
  core.changes.emit('job', changed);
  core.store.afterCommit(() => {
    const moved = before?.status !== job.status;
    const view = () => publicJob(job, core.mask);
    // A job is announced before its first log line, and its log is complete before its last event.
    if (!before) core.events.emit('job:created', view);
    if (!before && job.forked_from) core.events.emit('job:forked', view);
    if (moved) logStatus(core, job);
    if (before) core.events.emit('job:updated', view);
    const final = FINAL_EVENTS[job.status];
    if (moved && final) core.events.emit(final, view);
  });
  core.changes.emit('consequences', changed);
}

function logStatus(core: Core, job: JobRecord): void {
  const detail =
    job.error ??
    (job.status === 'running'
      ? `attempt ${job.attempts}`
      : (job.retry_at ?? (job.status === 'pending' ? job.state.note : null)));
  const text = detail ? `${job.status}: ${detail}` : job.status;
  core.log.debug({ job: job.id }, text);
  try {
    core.logs.append(job.id, { type: job.status === 'failed' ? 'error' : 'system', text });
  } catch (err) {
    // The status is safe in the database. A job whose log stays unwritable fails when it runs.
    core.log.warn({ err, job: job.id }, 'Could not write to the job log');
  }
}
