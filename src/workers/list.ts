import type { Core } from '../core.js';
import { iso } from '../jobs/job.js';

/** A worker as programs see it. */
export interface WorkerStatus {
  name: string;
  agents: string[];
  projects: string[];
  commands: string[];
  running: number;
  concurrency: number;
  online: boolean;
  /** It is finishing its jobs before it stops, and takes no more. */
  draining: boolean;
  /** ISO 8601 in UTC. */
  last_seen_at: string;
}

/** By name, those that are away included. Empty without `REDIS_URL`. */
export function listWorkers({ config, store }: Core): WorkerStatus[] {
  if (config.redisUrl === null) return [];
  return store.workers.all().map((worker) => ({
    name: worker.name,
    agents: worker.agents.map(({ name }) => name),
    projects: worker.projects.map(({ name }) => name),
    commands: worker.commands,
    running: store.workers.countRunning(worker.name),
    concurrency: worker.concurrency,
    online: worker.online,
    draining: worker.online && worker.draining,
    last_seen_at: iso(worker.lastSeenAt),
  }));
}
