import type { Errand, ErrandOptions } from './errand.js';

export { readLimit } from '../../src/agents/limits/read-limit.js';
export { Refusal } from '../../src/errors.js';
export type { Job, LogLine } from '../../src/jobs/job.js';
export type { Errand, ErrandEvents, ErrandOptions, ForkRequest, JobFilter, JobRequest } from './errand.js';

/** Runs Errand in this process, connected to the chat platforms that are configured, until `close`. */
export async function createErrand(options: ErrandOptions = {}): Promise<Errand> {
  // Whoever wants only `readLimit` loads no database.
  const { embed } = await import('./embed.js');
  return embed(options);
}
