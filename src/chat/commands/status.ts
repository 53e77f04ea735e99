import { publicJob } from '../../jobs/record.js';
import { cardOf } from '../views/card.js';
import { listJobs } from './jobs.js';
import { jobCommand } from './shapes.js';

export const status = jobCommand(
  'status',
  "Show a job's card; outside a thread, the recent jobs",
  (core, job) => ({ message: cardOf(core, job), data: publicJob(job, core.mask) }),
  (core, caller) => listJobs(core, caller, {}),
);
