import type { Core } from '../core.js';
import { changeJob, type JobChange } from './lifecycle.js';
import type { JobRecord } from './record.js';

/** Follow-ups wait to continue whatever session their parent ends up with, so what changes that is handed down to them. */
export function handDown(core: Core, id: string, changeFor: (heir: JobRecord) => JobChange | null): void {
  const parents = [id];
  for (const parent of parents) {
    for (const child of core.store.jobs.children(parent)) {
      const change = child.request.session === 'parent' && child.attempts === 0 ? changeFor(child) : null;
      if (change) parents.push(changeJob(core, child.id, change).id);
    }
  }
}
