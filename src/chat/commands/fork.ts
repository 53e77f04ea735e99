import type { Core } from '../../core.js';
import { Refusal } from '../../errors.js';
import { isJobReference } from '../../jobs/ids.js';
import type { JobRecord } from '../../jobs/record.js';
import type { Submission } from '../../jobs/submission.js';
import { forkJob } from '../../jobs/successors.js';
import type { Caller, ChatCommand } from '../command.js';
import { submitEnclosing } from '../enclose.js';
import { OPTION_SUMMARIES, takeOptions } from '../options.js';
import { forkSource } from '../outside.js';
import { receipt } from '../views/receipt.js';
import { withoutFiller, wordsOf } from '../words.js';
import { JOB_ARGUMENT, visibleJob } from './shapes.js';

export const fork: ChatCommand = {
  name: 'fork',
  summary: "Branch a job's conversation into a new thread",
  arguments: [
    JOB_ARGUMENT,
    { name: 'prompt', description: 'What the branch should do', kind: 'text', required: false },
  ],
  options: OPTION_SUMMARIES.filter(({ name }) => ['model', 'timeout', 'permissions'].includes(name)),
  read(rest, context) {
    const [first = ''] = rest.split(/\s/, 1);
    const reference = isJobReference(first) ? first : null;
    const { text: prompt, problem, ...taken } = takeOptions(rest.slice(reference?.length ?? 0));
    if (problem) return { kind: 'near_miss', hint: problem, asPrompt: undefined };
    const options = { ...context.options, ...taken.options };
    const words = wordsOf(prompt);
    if (reference === null && words?.length && withoutFiller(words).length === 0) {
      return { kind: 'near_miss', hint: 'Send "fork" by itself, or followed by what the branch should do.' };
    }
    return {
      kind: 'action',
      run(core, caller) {
        const job = reference
          ? visibleJob(core, caller, reference)
          : caller.thread && core.store.jobs.latestConversation(caller.thread.id);
        if (job) {
          const asked = { ...options, ...(prompt && { work: { prompt } }) };
          const branch = (enclosed: Partial<Submission>): JobRecord =>
            forkIntoThread(core, job, { ...asked, ...enclosed }, caller);
          // The branch may be read by people who cannot read this thread, so none of it is quoted.
          return receipt(caller.enclosures?.submit(asked, branch, false) ?? branch({}));
        }
        if (prompt === '') throw new Refusal('invalid', 'Which job? Send "fork" in its thread, or "fork <job>".');
        // With no conversation to branch, "fork the repository and…" can only be a prompt.
        const text = `fork ${prompt}`;
        return receipt(submitEnclosing(core, { ...options, work: { prompt: text } }, caller, caller.source(text)));
      },
    };
  },
};

export function forkIntoThread(core: Core, job: JobRecord, submission: Partial<Submission>, caller: Caller): JobRecord {
  const { store } = core;
  const request = submission.work && 'prompt' in submission.work ? submission.work.prompt : job.prompt;
  const original = job.thread_id === null ? null : store.threads.require(job.thread_id);
  // What is asked in another channel, which may be a private one, stays there.
  const askedElsewhere =
    caller.audiences !== null && !caller.audiences.includes(`${original?.platform}:${original?.channel}`);
  return store.transaction(() =>
    forkJob(
      core,
      job,
      submission,
      askedElsewhere ? caller.source(request) : forkSource(core, job, request, caller.actor),
    ),
  );
}
