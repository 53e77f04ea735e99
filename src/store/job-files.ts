import { join } from 'node:path';

/** Where a job's files lie in the state folder. The folder goes when the job does. */
export function jobFiles(home: string, jobId: string): Record<'folder' | 'incoming' | 'outgoing' | 'patch', string> {
  const folder = join(home, 'jobs', jobId);
  return { folder, incoming: join(folder, 'in'), outgoing: join(folder, 'out'), patch: join(folder, 'changes.patch') };
}
