import type { Config } from '../config/config.js';
import type { Status } from '../jobs/job.js';
import type { JobRecord, Wait } from '../jobs/record.js';
import type { Ties } from '../workers/homes.js';

/** As much of an unfinished job as choosing the next one needs. */
export interface Entry extends Ties {
  id: string;
  status: Status;
  position: number;
  user: string;
  agent: string | null;
  model: string | null;
  project: string;
  command: string | null;
  /** The review that it is a member of. */
  review: string | null;
  /** Where it runs or last ran. Null is the bot. */
  worker: string | null;
  tried: boolean;
  /** Jobs that share a line run one at a time, in order: a thread, an agent session. */
  lines: string[];
  /**
   * Jobs that share this never run at once, but one that must wait for another reason holds nobody up.
   * `inProject` marks the project's own folder, of which each machine has one.
   */
  lock: { key: string; inProject: boolean; wait: Wait } | null;
  /** A review by several agents takes no slot itself, or it could shut out its own reviewers. */
  takesSlot: boolean;
  backingOff: boolean;
  skipHold: boolean;
  runningSince: number | null;
  waitingFor: Wait | null;
}

/** Null for a job that is not in the queue: scheduled, unconfirmed or over. */
export function entryOf(job: JobRecord, config: Config, { home, allies }: Ties): Entry | null {
  if (job.position === null || job.completed_at !== null) return null;
  return {
    id: job.id,
    status: job.status,
    position: job.position,
    user: job.user ?? job.trigger_type,
    agent: job.agent,
    model: job.request.model,
    project: job.project,
    command: job.request.command?.name ?? null,
    review: job.request.memberOf,
    worker: job.worker,
    tried: job.attempts > 0 && !job.state.adrift,
    home,
    allies,
    lines: linesOf(job),
    takesSlot: job.request.panel === null,
    lock: lockOf(job, config),
    backingOff: job.status === 'pending' && job.wake_at !== null,
    skipHold: job.state.skipHold,
    runningSince: job.state.runningSince,
    waitingFor: job.state.waitingFor,
  };
}

function linesOf({ thread_id, session_id, request }: JobRecord): string[] {
  // A review holds its thread's line for its members, who run side by side.
  const thread = request.memberOf === null ? thread_id : null;
  const session = session_id ?? request.forkOfSession;
  return [...(thread === null ? [] : [`thread ${thread}`]), ...(session === null ? [] : [`session ${session}`])];
}

function lockOf({ request, project }: JobRecord, config: Config): Entry['lock'] {
  if (request.command) {
    const { name } = request.command;
    const lock = { key: `command ${name}`, inProject: false, wait: { for: 'command' } } as const;
    return config.commands[name]?.parallel ? null : lock;
  }
  if (request.permissions === 'read') return null;
  // By path, since two projects may name one folder.
  const folder = request.workspace?.name ?? config.projects[project]?.path ?? project;
  return { key: `folder ${folder}`, inProject: request.workspace === null, wait: { for: 'folder' } };
}
