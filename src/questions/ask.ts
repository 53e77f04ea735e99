import { randomBytes } from 'node:crypto';
import type { Core, QuestionChanged } from '../core.js';
import type { Answer, Question } from '../executor/attempt.js';
import { changeJob } from '../jobs/lifecycle.js';
import type { Asked, Decision } from '../store/questions.js';
import { announce, approversOf, updateQuestion } from './decide.js';

const REFUSALS: Partial<Record<Decision, string>> = {
  denied:
    'A person refused this. Do not try to achieve it another way; carry on without it, and say what was left undone.',
  timed_out: 'Nobody answered in time. Carry on without it, and say what was left undone.',
  withdrawn: 'The run has ended.',
};

/** Puts an agent's question to people, and waits for the decision. Silence is a refusal. */
export async function askPeople(core: Core, jobId: string, question: Question, signal: AbortSignal): Promise<Answer> {
  const { store, clock, config, logs } = core;
  const job = store.jobs.require(jobId);
  const { thread_id, project } = job;
  if (question.kind === 'approval' && thread_id !== null && store.questions.allows(thread_id, project, question.rule)) {
    logs.append(jobId, {
      type: 'system',
      text: `Already allowed for this thread: ${question.tool}: ${question.detail}`,
    });
    return { granted: true, chosen: [] };
  }
  const unseen =
    thread_id !== null && !job.request.ownerApproves && store.threads.isDirect(store.threads.require(thread_id));
  if (question.kind === 'approval' && unseen) {
    const note = `Only ${approversOf(config, job)} may allow more, and none can see a direct message. Ask in a channel.`;
    changeJob(core, jobId, { state: { note } });
    return {
      granted: false,
      reason: 'Nobody here may approve this. Carry on without it, and say what was left undone.',
    };
  }
  const id = randomBytes(9).toString('hex');
  const asked: Asked = {
    id,
    job_id: jobId,
    expires_at: clock.now() + config.approvalTimeoutMs,
    question,
    chosen: [],
    decision: null,
    decided_by: null,
  };
  store.transaction(() => {
    store.questions.insert(asked);
    announce(core, asked, true);
  });
  const { decision, chosen } = await decided(core, asked, signal);
  const reason = REFUSALS[decision ?? 'withdrawn'];
  return reason ? { granted: false, reason } : { granted: true, chosen };
}

function decided(core: Core, asked: Asked, signal: AbortSignal): Promise<Asked> {
  return new Promise((resolve) => {
    const finish = (result: Asked): void => {
      disarm();
      signal.removeEventListener('abort', withdraw);
      core.changes.off('question', onChange);
      resolve(result);
    };
    const onChange = ({ asked: changed }: QuestionChanged): void => {
      if (changed.id === asked.id && changed.decision) core.store.afterCommit(() => finish(changed));
    };
    const close = (decision: Decision): void => {
      try {
        updateQuestion(core, { ...asked, decision }, null);
      } catch (err) {
        core.log.error({ err, job: asked.job_id }, 'Could not record the end of a question');
        finish({ ...asked, decision });
      }
    };
    const withdraw = (): void => close('withdrawn');
    const disarm = core.clock.at(asked.expires_at, () => close('timed_out'));
    core.changes.on('question', onChange);
    signal.addEventListener('abort', withdraw);
    if (signal.aborted) withdraw();
  });
}
