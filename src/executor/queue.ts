import type { Config } from '../config/config.js';
import type { Status } from '../jobs/job.js';
import type { JobRecord, Wait } from '../jobs/record.js';
import type { Hold } from '../store/holds.js';
import { covers, type Demand, demandOf, holdOn } from './holds.js';

/** As much of an unfinished job as choosing the next one needs. */
export interface Entry extends Demand {
  id: string;
  status: Status;
  position: number;
  user: string;
  /** Jobs that share a line run one at a time, in order: a thread, an agent session. */
  lines: string[];
  /** Jobs that share this never run at once, but one that must wait for another reason holds nobody up. */
  lock: { key: string; wait: Wait } | null;
  /** A review by several agents takes no slot itself, or it could shut out its own reviewers. */
  takesSlot: boolean;
  backingOff: boolean;
  skipHold: boolean;
  runningSince: number | null;
  waitingFor: Wait | null;
}

export interface Plan {
  start: Entry[];
  hold: [Entry, Hold][];
  /** Only those whose reason has changed. */
  wait: [Entry, Wait][];
}

export interface Conditions {
  now: number;
  concurrency: number;
  holds: Hold[];
  /** A number for each person that is higher the later they last had a job started. */
  lastTurn: ReadonlyMap<string, number>;
}

/** Null for a job that is not in the queue: scheduled, unconfirmed or over. */
export function entryOf(job: JobRecord, config: Config): Entry | null {
  if (job.position === null || job.completed_at !== null) return null;
  return {
    ...demandOf(job),
    id: job.id,
    status: job.status,
    position: job.position,
    user: job.user ?? job.trigger_type,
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
    return config.commands[name]?.parallel ? null : { key: `command ${name}`, wait: { for: 'command' } };
  }
  if (request.permissions === 'read') return null;
  // By path, since two projects may name one folder.
  const folder = request.workspace?.name ?? config.projects[project]?.path ?? project;
  return { key: `folder ${folder}`, wait: { for: 'folder' } };
}

/** Decides which jobs start now, and what each of the others waits for. `entries` are in queue order. */
export function plan(entries: Entry[], conditions: Conditions): Plan {
  const { now, holds } = conditions;
  const result: Plan = { start: [], hold: [], wait: [] };
  const wait = (entry: Entry, reason: Wait): void => {
    if (!sameWait(entry.waitingFor, reason)) result.wait.push([entry, reason]);
  };
  const started = entries.filter((entry) => entry.status === 'running');
  const running = started.filter((entry) => entry.takesSlot);
  const lastInLine = new Map(started.flatMap(({ id, lines }) => lines.map((line) => [line, id] as const)));

  const ready: Entry[] = [];
  for (const entry of entries) {
    if (entry.status === 'running') continue;
    let ahead: string | undefined;
    for (const line of entry.lines) {
      ahead ??= lastInLine.get(line);
      lastInLine.set(line, entry.id);
    }
    if (entry.status !== 'pending' || entry.backingOff) continue;
    const hold = entry.skipHold || holds.length === 0 ? undefined : holdOn(holds, entry, now);
    if (hold) result.hold.push([entry, hold]);
    else if (ahead) wait(entry, { for: 'job', id: ahead });
    else if (entry.takesSlot) ready.push(entry);
    else result.start.push(entry);
  }

  const unproven = holds.filter((hold) => !hold.stated && !hold.lifted);
  const obstacle = (entry: Entry): Wait | null => {
    const { lock } = entry;
    if (lock && running.some((other) => other.lock?.key === lock.key)) return lock.wait;
    // Where no reset was stated, one job checks back for all of them.
    const probed = (hold: Hold): boolean =>
      covers(hold, entry) && running.some((other) => covers(hold, other) && (other.runningSince ?? now) >= hold.since);
    return !entry.skipHold && unproven.some(probed) ? { for: 'probe' } : null;
  };

  const waiting = new Set(ready);
  while (running.length < conditions.concurrency) {
    const next = nextInTurn(waiting, running, conditions.lastTurn, obstacle);
    if (!next) break;
    waiting.delete(next);
    running.push(next);
    result.start.push(next);
  }
  for (const entry of waiting) wait(entry, obstacle(entry) ?? { for: 'slot' });
  return result;
}

/** The oldest startable job of whoever has the fewest running, or else has gone longest without a turn. */
function nextInTurn(
  waiting: Set<Entry>,
  running: Entry[],
  lastTurn: Conditions['lastTurn'],
  obstacle: (entry: Entry) => Wait | null,
): Entry | undefined {
  const firstOfEach = new Map<string, Entry>();
  for (const entry of waiting) {
    if (!firstOfEach.has(entry.user) && !obstacle(entry)) firstOfEach.set(entry.user, entry);
  }
  const load = ({ user }: Entry): number => running.filter((entry) => entry.user === user).length;
  const turn = ({ user }: Entry): number => lastTurn.get(user) ?? 0;
  return [...firstOfEach.values()].sort((a, b) => load(a) - load(b) || turn(a) - turn(b))[0];
}

function sameWait(a: Wait | null, b: Wait): boolean {
  return a?.for === 'job' && b.for === 'job' ? a.id === b.id : a?.for === b.for;
}
