import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Attempt } from '../executor/attempt.js';
import { jobFiles } from '../store/job-files.js';
import type { Order } from './protocol.js';

/** Where the bot keeps each of an attempt's attachments, by its name. */
export function attachmentPaths(home: string, { work }: Attempt): Map<string, string> {
  const attachments = work.kind === 'agent' ? work.attachments : [];
  return new Map(attachments.map(({ jobId, name }) => [name, join(jobFiles(home, jobId).incoming, name)]));
}

/** An attachment that is no longer stored is left out, and the attempt then says so as it would here. */
export function orderOf(home: string, attempt: Attempt, canAsk: boolean): Order {
  const stored = [...attachmentPaths(home, attempt)].filter(([, path]) => existsSync(path));
  return { attempt, canAsk, files: stored.map(([name]) => name) };
}
