import type { Core } from '../core.js';
import type { JobRecord } from '../jobs/record.js';
import type { Source, Submission } from '../jobs/submission.js';
import { submitJob } from '../jobs/submit.js';

class Undone extends Error {
  constructor(readonly job: JobRecord) {
    super('A trial is always rolled back');
  }
}

/** The job that a submission would make, or its Refusal. It is really submitted and rolled back, so no check is missed. */
export function trySubmitting(core: Core, submission: Submission, source: Source): JobRecord {
  try {
    return core.store.transaction(() => {
      throw new Undone(submitJob(core, { ...submission, scheduledAt: core.clock.now() }, source));
    });
  } catch (error) {
    if (error instanceof Undone) return error.job;
    throw error;
  }
}
