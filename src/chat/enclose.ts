import type { Core } from '../core.js';
import type { JobRecord } from '../jobs/record.js';
import type { Source, Submission } from '../jobs/submission.js';
import { submitJob } from '../jobs/submit.js';
import type { Caller } from './command.js';

/** Submits a job, with whatever came with the caller's message. */
export function submitEnclosing(core: Core, submission: Submission, caller: Caller, source: Source): JobRecord {
  const submit = (enclosed: Partial<Submission>): JobRecord => submitJob(core, { ...submission, ...enclosed }, source);
  return caller.enclosures?.submit(submission, submit) ?? submit({});
}
