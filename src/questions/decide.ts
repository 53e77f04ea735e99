import type { Config } from '../config/config.js';
import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { type Actor, mayApprove, mayControl } from '../jobs/actor.js';
import { changeJob } from '../jobs/lifecycle.js';
import type { JobRecord } from '../jobs/record.js';
import type { Asked, Decision } from '../store/questions.js';

export const DECISIONS: Record<Decision, string> = {
  allowed: 'Allowed',
  allowed_for_thread: 'Allowed for this thread',
  denied: 'Denied',
  answered: 'Answered',
  timed_out: 'Denied, because nobody answered in time',
  withdrawn: 'Expired, because the run has ended',
};

const APPROVALS = new Map<string, Decision>([
  ['allow', 'allowed'],
  ['thread', 'allowed_for_thread'],
  ['deny', 'denied'],
]);

/** Who decides on a job's approvals, in words. */
export function approversOf(config: Config, job: JobRecord): string {
  if (config.projects[job.project]?.approvers.length) return `an approver of ${job.project}`;
  return config.admins.length > 0 ? 'an admin' : 'whoever asked';
}

/** `reply` is `allow`, `thread` or `deny` for an approval; for a choice, the number of an option or `done`. */
export function answerQuestion(core: Core, id: string, reply: string, actor: Actor): JobRecord {
  const { store, config } = core;
  const asked = store.questions.find(id);
  if (!asked || asked.decision === 'withdrawn' || asked.decision === 'timed_out') {
    throw new Refusal('conflict', 'That request has expired. If the agent still needs it, it will ask again.');
  }
  if (asked.decision) throw new Refusal('conflict', `That was already ${DECISIONS[asked.decision].toLowerCase()}.`);
  const job = store.jobs.require(asked.job_id);
  const { question } = asked;
  const by = actor.user ?? 'the operator';

  if (question.kind === 'approval') {
    if (!mayApprove(config, actor, job))
      throw new Refusal('forbidden', `Only ${approversOf(config, job)} may decide this. Ask them.`);
    const decision = APPROVALS.get(reply);
    if (!decision) throw new Refusal('invalid', 'Answer an approval with allow, thread or deny.');
    store.transaction(() => {
      if (decision === 'allowed_for_thread' && job.thread_id !== null)
        store.questions.allow(job.thread_id, job.project, question.rule);
      updateQuestion(core, { ...asked, decision, decided_by: actor.user }, by);
    });
    return job;
  }

  if (!mayControl(config, actor, job.user))
    throw new Refusal('forbidden', 'Only whoever asked for the job, or an admin, may answer this.');
  const label = /^\d+$/.test(reply) ? question.options[Number(reply)]?.label : undefined;
  const finished = question.multiple ? reply === 'done' : label !== undefined;
  if (label === undefined && !(finished && asked.chosen.length > 0))
    throw new Refusal('invalid', 'Pick at least one of the options first.');
  const others = asked.chosen.filter((chosen) => chosen !== label);
  const chosen = label === undefined || others.length < asked.chosen.length ? others : [...others, label];
  updateQuestion(core, { ...asked, chosen, ...(finished && { decision: 'answered', decided_by: actor.user }) }, by);
  return job;
}

export function updateQuestion(core: Core, asked: Asked, by: string | null): void {
  const { store, logs } = core;
  store.transaction(() => {
    store.questions.update(asked);
    announce(core, asked, false);
    const { question, decision, chosen } = asked;
    if (decision === null) return;
    const what =
      question.kind === 'approval' ? `${question.tool}: ${question.detail}` : [question.text, ...chosen].join(' → ');
    store.afterCommit(() =>
      logs.append(asked.job_id, { type: 'system', text: `${DECISIONS[decision]}${by ? ` by ${by}` : ''}: ${what}` }),
    );
  });
}

export function announce(core: Core, asked: Asked, isNew: boolean): void {
  const asking = core.store.questions.open(asked.job_id)[0]?.question.kind ?? null;
  core.changes.emit('question', { asked, job: changeJob(core, asked.job_id, { state: { asking } }), isNew });
}

/** Whatever ends an attempt, a crash included, its questions end with it. */
export function withdrawQuestionsOfEndedAttempts(core: Core): void {
  core.changes.on('consequences', ({ before, job }) => {
    if (before?.status !== 'running' || job.status === 'running' || before.state.asking === null) return;
    for (const asked of core.store.questions.open(job.id))
      updateQuestion(core, { ...asked, decision: 'withdrawn' }, null);
  });
}
