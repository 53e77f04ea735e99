import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { requireControl } from './actor.js';
import { isJobReference, newJobId } from './ids.js';
import { iso, type TriggerType } from './job.js';
import { createJob } from './lifecycle.js';
import { INITIAL_STATE, type JobRecord, type JobState } from './record.js';
import { type Conversation, type Resolved, resolveCommand, resolvePrompt } from './resolve.js';
import type { Source, Submission } from './submission.js';

const MAX_WAITING = 10_000;
const MAX_WAITING_PER_PERSON = 100;
const CHAT_TRIGGERS: readonly TriggerType[] = ['slack', 'discord', 'chat'];

/** Accepts a job, or throws a Refusal and stores nothing. */
export function submitJob(core: Core, submission: Submission, source: Source): JobRecord {
  const { work } = submission;
  const resolved =
    'command' in work
      ? resolveCommand(core.config, work, submission, source)
      : resolvePrompt(core.config, work.prompt, submission, {
          conversation: conversationOf(core, submission, source),
          project: source.project,
        });
  const switched = resolved.parent_id !== null && resolved.request.session === 'new' && submission.session !== 'new';
  const note = switched ? 'A different agent or project, so this starts a new agent session.' : null;
  return acceptJob(core, resolved, source, { ...submission, state: { note } });
}

export function acceptJob(
  core: Core,
  { needsConfirmation, ...resolved }: Resolved,
  source: Source,
  extra: Pick<Submission, 'scheduledAt' | 'taskId'> & { state: Partial<JobState> },
): JobRecord {
  checkRoom(core, source);
  const now = core.clock.now();
  const { scheduledAt = null } = extra;
  return createJob(core, {
    ...resolved,
    id: newJobId(now, (short) => core.store.jobs.find(short) !== null),
    status: scheduledAt === null ? 'pending' : 'scheduled',
    trigger_type: source.trigger,
    model: resolved.request.model,
    user: source.actor.user,
    forked_from: null,
    schedule: null,
    task_id: extra.taskId ?? null,
    correlation_id: null,
    worker: null,
    attempts: 0,
    summary: null,
    error: null,
    exit_reason: null,
    exit_code: null,
    turns: null,
    duration_ms: null,
    cost_usd: null,
    cost_estimated: null,
    tokens: null,
    created_at: iso(now),
    updated_at: iso(now),
    scheduled_at: scheduledAt === null ? null : iso(scheduledAt),
    started_at: null,
    retry_at: null,
    completed_at: null,
    thread_id: source.threadId,
    audience: source.audience,
    position: null,
    wake_at: scheduledAt,
    state: { ...INITIAL_STATE, unconfirmed: needsConfirmation, ...extra.state },
  });
}

function conversationOf(core: Core, { session }: Submission, source: Source): Conversation | null {
  const { jobs } = core.store;
  if (session === undefined || session === 'new') {
    const job = source.threadId === null ? null : jobs.latestConversation(source.threadId);
    return job && { from: 'thread', job };
  }
  if (!isJobReference(session)) {
    const job = jobs.firstOfSession(session);
    if (job) requireControl(source.actor, job, 'continue');
    return { from: 'request', sessionId: session, job };
  }
  const job = jobs.find(session);
  if (!job) throw noSuchJob(session);
  requireControl(source.actor, job, 'continue');
  if (job.session_id === null) {
    throw new Refusal('conflict', `${job.id} has no agent session to continue. Leave session out to start a new one.`);
  }
  return { from: 'request', sessionId: job.session_id, job };
}

export const noSuchJob = (reference: string): Refusal =>
  new Refusal('not_found', `There is no job ${reference} here. "jobs" lists the recent ones.`);

function checkRoom(core: Core, { trigger, actor }: Source): void {
  const { jobs } = core.store;
  if (CHAT_TRIGGERS.includes(trigger) && jobs.countWaiting(actor.user) >= MAX_WAITING_PER_PERSON) {
    throw new Refusal(
      'too_many',
      `You have reached the limit of ${MAX_WAITING_PER_PERSON} waiting jobs a person. Cancel some, or let them finish.`,
    );
  }
  if (jobs.countWaiting(null) >= MAX_WAITING) {
    throw new Refusal(
      'too_many',
      'Errand has reached its limit of 10,000 waiting jobs. Cancel some, or let them finish.',
    );
  }
}
