import { join } from 'node:path';
import { line } from '../chat/message.js';
import { blockText } from '../chat/plain-text.js';
import { standingOf } from '../chat/views/card.js';
import type { Core } from '../core.js';
import type { JobRecord } from '../jobs/record.js';
import type { Verdict } from '../reviews/verdict.js';
import { jobFiles } from '../store/job-files.js';
import { wholeAnswer } from './whole-answer.js';

/** What a thread would be told of a job, for someone who waits in a shell. */
export interface Particulars {
  /** Empty until the job has ended. */
  answer: string;
  /** What its card says that it waits for. */
  waiting: string | null;
  verdict: Verdict | null;
  denied: string[];
  /** The paths of the files that the agent sent back. */
  files: string[];
}

export async function particularsOf(core: Core, job: JobRecord): Promise<Particulars> {
  const { verdict, denied, files, waitingFor, asking } = job.state;
  const reader = { now: core.clock.now(), zone: core.config.timezone };
  return {
    answer: await wholeAnswer(core, job),
    waiting: waitingFor || asking ? blockText(line(...standingOf(core, job)), reader) : null,
    verdict,
    denied,
    files: files.map((name) => join(jobFiles(core.config.home, job.id).outgoing, name)),
  };
}
