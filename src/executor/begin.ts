import { randomBytes } from 'node:crypto';
import { SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { changeJob } from '../jobs/lifecycle.js';
import type { JobRecord } from '../jobs/record.js';
import type { AgentWork, Attempt, CommandWork } from './attempt.js';

export interface Begun {
  job: JobRecord;
  attempt: Attempt;
  startedAt: number;
  /** Someone pressed Resume, so this attempt starts whether or not a limit has reset. */
  forced: boolean;
}

const CONTINUE =
  'You were interrupted before you had finished. Carry on with my last request from where you stopped. ' +
  'A step that was under way may or may not have completed, so check before you repeat it.';

/** Marks a pending job as running, and describes the attempt. No process exists until this is stored. */
export function beginAttempt(core: Core, id: string): Begun {
  const { store } = core;
  const before = store.jobs.require(id);
  const begin = (): Begun => {
    const contextMissing = before.request.session === 'parent' && before.session_id === null && before.attempts === 0;
    const note = contextMissing
      ? 'The earlier job left no agent session, so this one starts without its context.'
      : before.state.note;
    const job = changeJob(core, id, {
      status: 'running',
      attempts: before.attempts + 1,
      state: { skipHold: false, note },
    });
    const { timeoutMs, idleTimeoutMs } = job.request;
    const attempt: Attempt = {
      id: `${id}.${job.attempts}.${randomBytes(6).toString('hex')}`,
      jobId: id,
      project: job.project,
      workspace: null,
      work: workOf(core, job),
      timeoutMs: timeoutMs === null ? null : Math.max(timeoutMs - (job.duration_ms ?? 0), Math.min(timeoutMs, SECOND)),
      idleTimeoutMs,
    };
    const startedAt = core.clock.now();
    store.attempts.open(attempt.id, id, startedAt);
    return { job, attempt, startedAt, forced: before.state.skipHold };
  };
  // If a power cut forgot that a script had started, it would be run twice.
  return before.request.command ? store.durably(begin) : store.transaction(begin);
}

function workOf(core: Core, job: JobRecord): AgentWork | CommandWork {
  const { command, model, permissions, maxTurns, budgetUsd } = job.request;
  if (command) return { kind: 'command', command: command.name, args: command.args };
  if (job.agent === null) throw new Error(`${job.id} has neither an agent nor a command`);
  const session =
    job.session_id === null
      ? null
      : { id: job.session_id, meter: core.store.attempts.meter(job.session_id), fork: false };
  return {
    kind: 'agent',
    agent: job.agent,
    prompt: session && job.state.promptKept ? CONTINUE : job.prompt,
    isWorkflow: false,
    attachments: [],
    model,
    permissions,
    session,
    // The caps are the job's, so each attempt gets what is left of them.
    maxTurns: maxTurns === null ? null : Math.max(maxTurns - (job.turns ?? 0), 1),
    budgetUsd: budgetUsd === null ? null : Math.max(budgetUsd - (job.cost_usd ?? 0), 0.0001),
  };
}
