import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { SECOND } from '../clock.js';
import { codeOf } from '../errors.js';
import type { ProcessIdentity } from './attempt.js';

export interface ProcessRow {
  pid: number;
  parent: number;
  /** Its session, or its process group where `ps` has to be asked. A detached child leads both. */
  session: number;
  started: string;
  /** With that of the children it has waited for, where that is known. */
  cpuMs: number;
}

/** The living processes, as the system tells of them. */
export interface ProcessTable {
  /** May leave out those that are older than `since`. */
  list(since?: ProcessIdentity): ProcessRow[];
  /** The value that a process was started with; null if it has none, or is not ours to see. */
  variable(row: ProcessRow, name: string): string | null;
  identify(pid: number): ProcessIdentity;
  matches(identity: ProcessIdentity, row: ProcessRow): boolean;
  /** Whether it is certain that no other process has had this pid since. */
  isNeverReused(identity: ProcessIdentity): boolean;
}

const GONE_OR_FOREIGN = ['ENOENT', 'ESRCH', 'EACCES', 'EPERM'];
const MS_PER_TICK = 10;
/** Looking up this many pids one by one is quicker than listing every process. */
const FEW_PIDS = 32;
/** The exit signal of a thread, which has a number like a pid and can be looked up by it. */
const OF_A_THREAD = '-1';

function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch (error) {
    if (GONE_OR_FOREIGN.includes(codeOf(error) ?? '')) return '';
    throw error;
  }
}

/** The fields from the state on. The name before them may itself hold spaces and brackets. */
function statOf(pid: number): string[] {
  const stat = readProc(`${pid}/stat`);
  return stat === '' ? [] : stat.slice(stat.lastIndexOf(')') + 2).split(' ', 36);
}

function procTable(): ProcessTable {
  // Start times count from boot, and pids begin again with a container, so an identity names both.
  const boot = `${readProc('sys/kernel/random/boot_id').trim()}+${statOf(1)[19]}`;
  const pidMax = Number(readProc('sys/kernel/pid_max'));
  const countForks = (): number => Number(/^processes (\d+)/m.exec(readProc('stat'))?.[1]);
  let earlier = { at: Date.now(), forks: countForks() };

  function isNeverReused({ started }: ProcessIdentity): boolean {
    const [itsBoot, , forks] = started.split('/');
    // Pids are dealt in a circle, so one comes up again only after about `pid_max` forks.
    return itsBoot === boot && Number(forks) > 0 && countForks() - Number(forks) < pidMax / 2;
  }

  function pidsSince(since: ProcessIdentity | undefined): number[] {
    const all = (): number[] => readdirSync('/proc').map(Number).filter(Number.isInteger);
    if (!since || !isNeverReused(since)) return all();
    const newest = Number(readProc('loadavg').split(' ')[4]);
    const dealt = newest - since.pid + 1;
    if (!(dealt > 0)) return all();
    if (dealt > FEW_PIDS) return all().filter((pid) => pid >= since.pid && pid <= newest);
    return Array.from({ length: dealt }, (_, step) => since.pid + step).filter((pid) => existsSync(`/proc/${pid}`));
  }

  return {
    list(since) {
      return pidsSince(since).flatMap((pid) => {
        const stat = statOf(pid);
        const [state, parent, , session] = stat;
        if (state === undefined || state === 'Z' || state === 'X' || stat[35] === OF_A_THREAD) return [];
        const cpuMs = stat.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks) * MS_PER_TICK, 0);
        return { pid, parent: Number(parent), session: Number(session), started: `${boot}/${stat[19]}`, cpuMs };
      });
    },
    variable(row, name) {
      const entries = readProc(`${row.pid}/environ`).split('\0');
      return entries.find((entry) => entry.startsWith(`${name}=`))?.slice(name.length + 1) ?? null;
    },
    identify(pid) {
      // A count that is a little old errs towards doubt.
      if (Date.now() - earlier.at > SECOND) earlier = { at: Date.now(), forks: countForks() };
      return { pid, started: `${boot}/${statOf(pid)[19]}/${earlier.forks}` };
    },
    matches: (identity, row) => identity.pid === row.pid && identity.started.startsWith(`${row.started}/`),
    isNeverReused,
  };
}

const PS_ROW = /^\s*(\d+)\s+(\d+)\s+(\d+)\s+(\S+)\s+(?:\d+-)?([\d:.]+)\s+(\w+ \w+ +\d+ [\d:]+ \d+)(.*)$/;

/** For systems without /proc, such as macOS. */
export function psTable(): ProcessTable {
  const commands = new WeakMap<ProcessRow, string>();

  function ask(selection: string[]): ProcessRow[] {
    const withEnvironment = process.platform === 'darwin' ? '-E' : 'e';
    const columns = ['pid', 'ppid', 'pgid', 'stat', 'time', 'lstart', 'command'].flatMap((name) => ['-o', `${name}=`]);
    const { stdout, error } = spawnSync('ps', [...selection, '-ww', withEnvironment, ...columns], {
      encoding: 'utf8',
      env: { PATH: '/bin:/usr/bin', LC_ALL: 'C', TZ: 'UTC' },
      maxBuffer: Number.POSITIVE_INFINITY,
    });
    if (error) throw error;
    return stdout.split('\n').flatMap((line) => {
      const [, pid, parent, group, state = 'Z', time = '', started = '', command = ''] = PS_ROW.exec(line) ?? [];
      if (state.startsWith('Z')) return [];
      const cpuMs = time.split(':').reduce((sum, part) => sum * 60 + Number(part), 0) * SECOND;
      const row = { pid: Number(pid), parent: Number(parent), session: Number(group), started, cpuMs };
      commands.set(row, command);
      return row;
    });
  }

  return {
    list: () => ask(['-A']),
    variable: (row, name) => new RegExp(` ${name}=(\\S+)`).exec(commands.get(row) ?? '')?.[1] ?? null,
    identify: (pid) => ({ pid, started: ask(['-p', String(pid)])[0]?.started ?? '' }),
    matches: (identity, row) => identity.pid === row.pid && identity.started === row.started,
    isNeverReused: () => false,
  };
}

export const processTable = existsSync('/proc/self/stat') ? procTable() : psTable();
