import { type Control, cancelJob, resumeJob, retryJob } from '../../jobs/controls.js';
import type { ChatCommand } from '../command.js';
import { receipt } from '../views/receipt.js';
import { jobCommand } from './shapes.js';

export const cancel = control('cancel', 'Stop a job, or call off one that waits', cancelJob);
export const resume = control('resume', "End a job's wait now, or carry on one that stopped", resumeJob);
export const retry = control('retry', 'Run a job that has ended again', retryJob);

function control(name: string, summary: string, apply: Control): ChatCommand {
  return jobCommand(name, summary, (core, job, caller) => receipt(apply(core, job, caller)));
}
