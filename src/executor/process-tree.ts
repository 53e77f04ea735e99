import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../clock.js';
import { codeOf } from '../errors.js';
import type { ProcessIdentity } from './attempt.js';
import { type ProcessRow, type ProcessTable, processTable } from './process-table.js';

/** The variable in which every process of an attempt carries the attempt's id. */
export const ATTEMPT_VARIABLE = 'ERRAND_ATTEMPT_ID';

export interface Root {
  id: string;
  process: ProcessIdentity | null;
}

export interface Patience {
  /** How long the first process has to stop its own children, before they are sent SIGTERM too. */
  headStartMs: number;
  killAfterMs: number;
}

// SIGKILL cannot end a process that is stuck in the kernel, and that must not hold up everything else.
const GIVE_UP_AFTER_KILL_MS = SECOND;
const LONGEST_PAUSE_MS = 100;

/** Ends whatever is left of attempts that an earlier run of the bot started. */
export function killStrays(attempts: Root[], table = processTable): Promise<void> {
  // This happens once, so it can afford to read every process rather than trust the order of pids.
  const whole = { ...table, list: () => table.list() };
  return endProcesses(attempts, { headStartMs: SECOND, killAfterMs: 2.5 * SECOND }, whole);
}

/** Resolves once no process of these attempts is alive. */
export async function endProcesses(attempts: Root[], patience: Patience, table = processTable): Promise<void> {
  const members = trackMembers(attempts, table);
  const rootPids = new Set(attempts.map((attempt) => attempt.process?.pid));
  const warned = new Set<number>();
  const began = performance.now();

  for (let pause = 2; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const alive = members().map((row) => row.pid);
    const waited = performance.now() - began;
    // Reading the table takes time, in which a process may start another and end.
    if (alive.length === 0 && (warned.size === 0 || members().length === 0)) return;
    if (waited >= patience.killAfterMs) {
      for (const pid of alive) send(pid, 'SIGKILL');
      if (waited >= patience.killAfterMs + GIVE_UP_AFTER_KILL_MS) return;
    } else {
      // Roots go first, so that a script does not take the death of one step as its cue for the next.
      const roots = alive.filter((pid) => rootPids.has(pid));
      const due = roots.length > 0 && waited < patience.headStartMs ? roots : [...roots, ...alive];
      for (const pid of due) {
        if (!warned.has(pid)) send(pid, 'SIGTERM');
        warned.add(pid);
      }
    }
    await sleep(pause);
  }
}

/** The processor time used by what an attempt has started in sessions of their own, as agents do their tools. */
export function cpuTimeOfTools(attempt: Root): number {
  const tools = trackMembers([attempt], processTable)().filter((row) => row.session !== attempt.process?.pid);
  return tools.reduce((sum, row) => sum + row.cpuMs, 0);
}

/** Returns a function that lists the attempts' living processes. It remembers them, since they may lose their parents. */
function trackMembers(attempts: Root[], table: ProcessTable): () => ProcessRow[] {
  const ids = new Set<string | null>(attempts.map((attempt) => attempt.id));
  const roots = attempts.flatMap((attempt) => attempt.process ?? []);
  const since = attempts.length === 1 ? roots[0] : undefined;
  const known = new Map<number, string>();
  let sessions: Set<number> | undefined;

  const isMarked = (row: ProcessRow): boolean =>
    known.get(row.pid) === row.started ||
    roots.some((root) => table.matches(root, row)) ||
    ids.has(table.variable(row, ATTEMPT_VARIABLE));

  return () => {
    const rows = table.list(since).filter((row) => row.pid !== process.pid);
    if (rows.length === 0) return [];
    // A session outlives its leader, and so gives away those that lost both their parent and their environment.
    const isLeaderless = (root: ProcessIdentity): boolean =>
      rows.every((row) => row.pid !== root.pid) && table.isNeverReused(root);
    const ours = sessions ?? new Set(roots.filter(isLeaderless).map((root) => root.pid));
    const found = new Map(rows.filter(isMarked).map((row) => [row.pid, row]));
    for (let count = -1; count !== found.size; ) {
      count = found.size;
      for (const row of found.values()) if (row.session === row.pid) ours.add(row.pid);
      for (const row of rows) if (found.has(row.parent) || ours.has(row.session)) found.set(row.pid, row);
    }
    sessions = ours;
    for (const row of found.values()) known.set(row.pid, row.started);
    return [...found.values()];
  };
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    // It has just ended, or it belongs to another user now.
    if (codeOf(error) !== 'ESRCH' && codeOf(error) !== 'EPERM') throw error;
  }
}
