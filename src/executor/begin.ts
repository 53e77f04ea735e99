import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { allowanceOf, refusalByBudget } from '../costs/budgets.js';
import { changeJob } from '../jobs/lifecycle.js';
import { promptOf } from '../jobs/prompt.js';
import type { JobRecord } from '../jobs/record.js';
import { jobFiles } from '../store/job-files.js';
import type { RemoteRow } from '../store/remote-attempts.js';
import { accountOn, type Machine } from '../workers/machines.js';
import { orderOf } from '../workers/orders.js';
import type { Attempt } from './attempt.js';

export interface Begun {
  job: JobRecord;
  attempt: Attempt;
  startedAt: number;
  start: Start;
}

/** What judging an attempt's end needs to know of its start. */
export interface Start {
  /** Someone pressed Resume, so this attempt starts whether or not a limit has reset. */
  forced: boolean;
  sessionId: string | null;
  promptKept: boolean;
  account: string | null;
  /** Whether a worker's agent runs on a subscription. Null leaves that to the bot's own configuration. */
  notional: boolean | null;
  formerWorker: string | null;
}

/** With no thread and nobody at the dashboard, a question could only wait to be refused. */
export const canAsk = (job: JobRecord): boolean => job.thread_id !== null || job.trigger_type === 'web';

/**
 * Marks a pending job as running, and describes the attempt. No process exists until this is stored.
 * Null where there is no process to start: a budget refuses the job, or it is a review that only starts others.
 */
export function beginAttempt(
  core: Core,
  id: string,
  machine: Machine | null,
): (Begun & { remote: RemoteRow | null }) | null {
  const { store } = core;
  const before = store.jobs.require(id);
  const error = refusalByBudget(core, before);
  if (error || !machine) {
    changeJob(core, id, error ? { status: 'failed', exit_reason: 'budget', error } : { status: 'running' });
    return null;
  }
  const worker = machine.name;
  const begin = () => {
    const contextMissing =
      before.request.session === 'parent' &&
      before.session_id === null &&
      before.attempts === 0 &&
      before.state.recap === null;
    const note = contextMissing
      ? 'The earlier job left no agent session, so this one starts without its context.'
      : before.state.note;
    const job = changeJob(core, id, {
      status: 'running',
      attempts: before.attempts + 1,
      worker,
      // Until a worker has claimed it, it may still go elsewhere.
      state: { skipHold: false, note, adrift: worker !== null && before.state.adrift },
    });
    const { timeoutMs, idleTimeoutMs, workspace } = job.request;
    const attempt: Attempt = {
      id: `${id}.${job.attempts}.${randomBytes(6).toString('hex')}`,
      jobId: id,
      project: job.project,
      workspace,
      work: workOf(core, job),
      timeoutMs: timeoutMs === null ? null : Math.max(timeoutMs - (job.duration_ms ?? 0), Math.min(timeoutMs, SECOND)),
      idleTimeoutMs,
    };
    const startedAt = core.clock.now();
    store.attempts.open(attempt.id, id, startedAt);
    const start = startOf(before, machine);
    if (worker === null) return { job, attempt, startedAt, start, remote: null };
    const order = orderOf(core.config.home, attempt, canAsk(job));
    store.remoteAttempts.insert(worker, { start, order });
    return { job, attempt, startedAt, start, remote: { worker, start, order, startedAt, bookmark: null } };
  };
  // If a power cut forgot that a script had started, it would be run twice. On a worker, its claim is the start.
  return before.agent === null && worker === null ? store.durably(begin) : store.transaction(begin);
}

function startOf({ agent, session_id, worker, state }: JobRecord, machine: Machine): Start {
  return {
    forced: state.skipHold,
    sessionId: session_id,
    promptKept: state.promptKept,
    account: accountOn(machine, agent),
    notional: machine.subscriptions?.has(agent ?? '') ?? null,
    formerWorker: worker,
  };
}

function workOf(core: Core, job: JobRecord): Attempt['work'] {
  const { command, pullRequest, model, permissions, maxTurns, attachments, forkOfSession } = job.request;
  if (command) return { kind: 'command', command: command.name, args: command.args };
  if (pullRequest) return { kind: 'pull_request', ...pullRequest };
  if (job.agent === null) throw new Error(`${job.id} has neither an agent nor a command`);
  const id = job.session_id ?? forkOfSession;
  const continuing = job.session_id !== null && job.state.promptKept;
  return {
    kind: 'agent',
    agent: job.agent,
    prompt: promptOf(core, job),
    isWorkflow: job.type === 'workflow' && !continuing,
    // Those of an earlier turn go when that job is deleted.
    attachments: attachments.filter(
      ({ jobId, name }) => jobId === job.id || existsSync(join(jobFiles(core.config.home, jobId).incoming, name)),
    ),
    model,
    permissions,
    session: id === null ? null : { id, meter: core.store.attempts.meter(id), fork: job.session_id === null },
    // The caps are the job's, so each attempt gets what is left of them.
    maxTurns: maxTurns === null ? null : Math.max(maxTurns - (job.turns ?? 0), 1),
    budgetUsd: allowanceOf(core, job),
  };
}
