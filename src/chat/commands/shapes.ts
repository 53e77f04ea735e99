import type { Core } from '../../core.js';
import { Refusal } from '../../errors.js';
import { isJobReference } from '../../jobs/ids.js';
import type { JobRecord } from '../../jobs/record.js';
import { isFinal } from '../../jobs/status.js';
import { noSuchJob } from '../../jobs/submit.js';
import type { Caller, ChatCommand, ReadContext, Reply } from '../command.js';
import type { ArgumentSummary } from '../platform.js';
import { isSlight, wordsOf } from '../words.js';

export const JOB_ARGUMENT: ArgumentSummary = {
  name: 'job',
  description: "The job's id; in its thread, leave it out",
  kind: 'job',
  required: false,
};

/** A command that is a word by itself. */
export function bareCommand(
  name: string,
  summary: string,
  run: (core: Core, caller: Caller, context: ReadContext) => Reply,
): ChatCommand {
  return {
    name,
    summary,
    arguments: [],
    options: [],
    read(rest, context) {
      const words = wordsOf(rest);
      if (words?.length === 0) return { kind: 'action', run: (core, caller) => run(core, caller, context) };
      return words && isSlight(words) ? { kind: 'near_miss', hint: `Did you mean "${name}", by itself?` } : null;
    },
  };
}

/** A command about one job: the one named, or else the thread's. */
export function jobCommand(
  name: string,
  summary: string,
  run: (core: Core, job: JobRecord, caller: Caller) => Reply,
  /** What it does where there is no job to mean. */
  otherwise?: (core: Core, caller: Caller) => Reply,
): ChatCommand {
  const usage = `Send "${name}" in the job's thread, or "${name} <job>" with the last six characters of its id.`;
  return {
    name,
    summary,
    arguments: [JOB_ARGUMENT],
    options: [],
    read(rest) {
      const words = wordsOf(rest);
      if (!words) return null;
      const [reference] = words;
      if (words.length > 1 || (reference && !isJobReference(reference))) {
        return isSlight(words) ? { kind: 'near_miss', hint: usage } : null;
      }
      return {
        kind: 'action',
        run(core, caller) {
          const job = reference ? visibleJob(core, caller, reference) : jobOfThread(core, caller, name);
          if (job) return run(core, job, caller);
          if (otherwise) return otherwise(core, caller);
          throw new Refusal('invalid', `Which job? ${usage}`);
        },
      };
    },
  };
}

/** A job that may not be shown here gets the same answer as one that does not exist. */
export function visibleJob(core: Core, { audiences, thread }: Caller, reference: string): JobRecord {
  const job = core.store.jobs.find(reference);
  if (
    job &&
    (job.audience === null || audiences === null || audiences.includes(job.audience) || job.thread_id === thread?.id)
  ) {
    return job;
  }
  throw noSuchJob(reference);
}

/** The job at the front of the thread's line, or else the next scheduled, or else the latest. */
function jobOfThread(core: Core, { thread }: Caller, command: string): JobRecord | undefined {
  const jobs = thread ? core.store.jobs.inThread(thread.id).filter(({ request }) => request.memberOf === null) : [];
  const unfinished = jobs.filter((job) => !isFinal(job.status));
  const inLine =
    unfinished.find((job) => job.status === 'running') ?? unfinished.find((job) => job.status !== 'scheduled');
  // "resume" under a job that failed must not set off a script that is scheduled for tonight.
  const ended = ['resume', 'retry'].includes(command) ? jobs.findLast((job) => isFinal(job.status)) : undefined;
  return inLine ?? ended ?? unfinished[0] ?? jobs.at(-1);
}
