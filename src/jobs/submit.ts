import { linkSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { PLATFORMS } from '../config/platform-names.js';
import type { Core } from '../core.js';
import { refusalByBudget } from '../costs/budgets.js';
import { PartRefusal, Refusal } from '../errors.js';
import { jobFiles } from '../store/job-files.js';
import { defaultAgent } from '../workers/machines.js';
import { requireControl } from './actor.js';
import { isJobReference, newJobId, shortId } from './ids.js';
import { iso, type TriggerType } from './job.js';
import { changeJob, createJob } from './lifecycle.js';
import { INITIAL_STATE, type JobRecord, type JobRequest, type JobState } from './record.js';
import { resolve } from './resolve/resolve.js';
import type { Conversation, Resolved } from './resolve/resolved.js';
import type { Source, Submission } from './submission.js';

const MAX_WAITING = 10_000;
const MAX_WAITING_PER_PERSON = 100;
const CHAT_TRIGGERS: readonly TriggerType[] = [...PLATFORMS, 'chat', 'fork'];

/** How a job that derives from another differs from what its submission alone would make. */
export interface Lineage extends Partial<Pick<JobRecord, 'session_id' | 'parent_id' | 'forked_from'>> {
  /** The job whose agent, project, model and workspace it takes. */
  from: JobRecord;
  request?: Partial<JobRequest> | ((workspaceName: string) => Partial<JobRequest>);
  state?: Partial<JobState>;
}

/** Accepts a job, or throws a Refusal and stores nothing. */
export function submitJob(core: Core, submission: Submission, source: Source, lineage?: Lineage): JobRecord {
  const id = nextJobId(core);
  const conversation: Conversation | null = lineage
    ? { from: 'thread', job: lineage.from }
    : conversationOf(core, submission, source);
  const resolved = resolve(core.config, submission, {
    ...source,
    conversation,
    workspaceName: shortId(id),
    defaultAgent: defaultAgent(core),
  });
  const { from, request, state, ...fields } = lineage ?? {
    state: { note: noteOnSession(resolved, submission, conversation) },
  };
  const own = (submission.attachments ?? []).map(({ name }) => ({ jobId: id, name }));
  const earlier = resolved.request.attachments.filter(({ name }) => !own.some((file) => file.name === name));
  const attachments = [...earlier, ...own];
  const inherited = typeof request === 'function' ? request(shortId(id)) : request;
  return core.store.transaction(() => {
    const draft = { ...resolved, ...fields, request: { ...resolved.request, attachments, ...inherited } };
    const job = acceptJob(core, id, draft, source, { ...submission, state });
    keepAttachments(core, id, submission);
    return job;
  });
}

export const nextJobId = (core: Core): string =>
  newJobId(core.clock.now(), (short) => core.store.jobs.find(short) !== null);

export function acceptJob(
  core: Core,
  id: string,
  { needsConfirmation, ...resolved }: Resolved & { forked_from?: string | null },
  source: Source,
  extra: Pick<Submission, 'scheduledAt' | 'schedule' | 'taskId' | 'correlationId'> & { state?: Partial<JobState> },
): JobRecord {
  // A review that was accepted may start its reviewers, however full the queue has become.
  if (resolved.request.memberOf === null) checkRoom(core, source);
  const now = core.clock.now();
  const { scheduledAt = null } = extra;
  const job = createJob(core, {
    forked_from: null,
    ...resolved,
    id,
    status: scheduledAt === null ? 'pending' : 'scheduled',
    trigger_type: source.trigger,
    model: resolved.request.model,
    user: source.actor.user,
    schedule: extra.schedule ?? null,
    task_id: extra.taskId ?? null,
    correlation_id: extra.correlationId ?? (resolved.request.panel ? id : null),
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
  // A scheduled job is checked when it starts: by then the budget may have renewed.
  const error = job.status === 'pending' ? refusalByBudget(core, job) : null;
  return error ? changeJob(core, id, { status: 'failed', exit_reason: 'budget', error }) : job;
}

function noteOnSession(
  { agent, project }: Resolved,
  { session }: Submission,
  conversation: Conversation | null,
): string | null {
  const earlier = conversation?.job;
  const switched = agent && earlier?.agent && (earlier.agent !== agent || earlier.project !== project);
  return switched && session !== 'new' ? 'A different agent or project, so this starts a new agent session.' : null;
}

function keepAttachments({ config }: Core, id: string, { attachments = [] }: Submission): void {
  const { incoming } = jobFiles(config.home, id);
  if (attachments.length > 0) mkdirSync(incoming, { recursive: true });
  for (const { name, path } of attachments) linkSync(path, join(incoming, name));
}

function conversationOf(core: Core, { session }: Submission, source: Source): Conversation | null {
  const { jobs } = core.store;
  if (session === undefined || session === 'new') {
    const job = source.threadId === null ? null : jobs.latestConversation(source.threadId);
    return job && { from: 'thread', job };
  }
  if (!isJobReference(session)) {
    const job = jobs.firstOfSession(session);
    if (job) requireControl(core.config, source.actor, job, 'continue');
    return { from: 'request', sessionId: session, job };
  }
  const job = jobs.find(session);
  if (!job) throw new PartRefusal('session', 'not_found', noSuchJob(session).message);
  requireControl(core.config, source.actor, job, 'continue');
  if (job.session_id === null) {
    throw new PartRefusal(
      'session',
      'conflict',
      `${job.id} has no agent session to continue. Leave session out to start a new one.`,
    );
  }
  return { from: 'request', sessionId: job.session_id, job };
}

export const noSuchJob = (reference: string): Refusal =>
  new Refusal('not_found', `There is no job ${reference} here. "jobs" lists the recent ones.`);

function checkRoom(core: Core, { trigger, actor }: Source): void {
  const { jobs } = core.store;
  if (
    CHAT_TRIGGERS.includes(trigger) &&
    actor.user !== null &&
    jobs.countWaiting(actor.user) >= MAX_WAITING_PER_PERSON
  ) {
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
