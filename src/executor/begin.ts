import { randomBytes } from 'node:crypto';
import { SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { allowanceOf, refusalByBudget } from '../costs/budgets.js';
import { changeJob } from '../jobs/lifecycle.js';
import { promptOf } from '../jobs/prompt.js';
import type { JobRecord } from '../jobs/record.js';
import type { Attempt } from './attempt.js';

export interface Begun {
  job: JobRecord;
  attempt: Attempt;
  startedAt: number;
  /** Someone pressed Resume, so this attempt starts whether or not a limit has reset. */
  forced: boolean;
}

/**
 * Marks a pending job as running, and describes the attempt. No process exists until this is stored.
 * Null where there is no process to start: a budget refuses the job, or it is a review that only starts others.
 */
export function beginAttempt(core: Core, id: string): Begun | null {
  const { store } = core;
  const before = store.jobs.require(id);
  const error = refusalByBudget(core, before);
  if (error || before.request.panel) {
    changeJob(core, id, error ? { status: 'failed', exit_reason: 'budget', error } : { status: 'running' });
    return null;
  }
  const begin = (): Begun => {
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
      state: { skipHold: false, note },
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
    return { job, attempt, startedAt, forced: before.state.skipHold };
  };
  // If a power cut forgot that a script had started, it would be run twice.
  return before.agent === null ? store.durably(begin) : store.transaction(begin);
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
    attachments,
    model,
    permissions,
    session: id === null ? null : { id, meter: core.store.attempts.meter(id), fork: job.session_id === null },
    // The caps are the job's, so each attempt gets what is left of them.
    maxTurns: maxTurns === null ? null : Math.max(maxTurns - (job.turns ?? 0), 1),
    budgetUsd: allowanceOf(core, job),
  };
}
