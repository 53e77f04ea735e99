import { usageOf } from '../agents/command.js';
import { PERMISSIONS } from '../config/config.js';
import type { Core } from '../core.js';
import { shortId } from '../jobs/ids.js';
import { availableAgents } from '../workers/machines.js';
import type { ArgumentKind, Suggestion } from './platform.js';
import { requestOf } from './views/job-parts.js';

const MOST = 25;

/** Values for a half-typed argument. */
export function suggest(core: Core, kind: ArgumentKind, typed: string, audiences: string[] | null): Suggestion[] {
  const wanted = typed.trim().toLowerCase();
  return candidates(core, kind, audiences)
    .filter(({ label }) => label.toLowerCase().includes(wanted))
    .slice(0, MOST);
}

function candidates(core: Core, kind: ArgumentKind, audiences: string[] | null): Suggestion[] {
  const { config, store, mask } = core;
  const plain = (value: string): Suggestion => ({ label: value, value });
  switch (kind) {
    case 'agent':
      return availableAgents(core).map(plain);
    case 'project':
      return Object.keys(config.projects).map(plain);
    case 'permissions':
      return PERMISSIONS.map(plain);
    case 'command':
      return Object.values(config.commands).map((command) => ({ label: usageOf(command), value: command.name }));
    case 'job':
      return store.jobs
        .list({ audiences: audiences ?? undefined, limit: 4 * MOST })
        .map((job) => ({ label: `${shortId(job.id)} · ${job.status} · ${requestOf(job, 60, mask)}`, value: job.id }));
    case 'text':
      return [];
  }
}
