import { isDeepStrictEqual } from 'node:util';
import type { Wait } from '../jobs/record.js';
import type { Hold } from '../store/holds.js';
import { accountOn, type Machine } from '../workers/machines.js';
import type { Entry } from './entry.js';
import { covers, type Demand, holdOn } from './holds.js';
import { candidatesFor, lockOn } from './placement.js';

export interface Plan {
  /** With no machine for a review by several agents, which starts no process itself. */
  start: [Entry, Machine | null][];
  hold: [Entry, Hold][];
  /** Only those whose reason has changed. */
  wait: [Entry, Wait][];
  /** They wait out a limit, and need not, since another account is free. */
  release: Entry[];
}

export interface Conditions {
  now: number;
  machines: Machine[];
  holds: Hold[];
  /** A number for each person that is higher the later they last had a job started. */
  lastTurn: ReadonlyMap<string, number>;
}

/** A job that only needs room, on one of these machines. */
interface Ready {
  entry: Entry;
  machines: Machine[];
}

const FOR_SLOT: Wait = { for: 'slot' };

/** Decides which jobs start now and where, and what each of the others waits for. `entries` are in queue order. */
export function plan(entries: Entry[], conditions: Conditions): Plan {
  const result: Plan = { start: [], hold: [], wait: [], release: [] };
  const wait = (entry: Entry, reason: Wait): void => {
    if (!sameWait(entry.waitingFor, reason)) result.wait.push([entry, reason]);
  };
  const started = entries.filter((entry) => entry.status === 'running');
  const lastInLine = new Map(started.flatMap(({ id, lines }) => lines.map((line) => [line, id] as const)));

  const ready: Ready[] = [];
  for (const entry of entries) {
    if (entry.status === 'running') continue;
    let ahead: string | undefined;
    for (const line of entry.lines) {
      ahead ??= lastInLine.get(line);
      lastInLine.set(line, entry.id);
    }
    if (entry.status === 'rate_limited' && hasFreeAccount(entry, conditions)) result.release.push(entry);
    if (entry.status !== 'pending' || entry.backingOff) continue;
    const prospect = prospectOf(entry, conditions);
    if ('until' in prospect) result.hold.push([entry, prospect]);
    else if (ahead) wait(entry, { for: 'job', id: ahead });
    else if (!entry.takesSlot) result.start.push([entry, null]);
    else if (Array.isArray(prospect)) ready.push({ entry, machines: prospect });
    else wait(entry, prospect);
  }

  const floor = new Floor(conditions);
  for (const entry of started) if (entry.takesSlot) floor.add(entry);
  while (floor.hasRoom()) {
    const next = nextInTurn(ready, floor, conditions.lastTurn);
    if (!next) break;
    const [entry, machine] = next;
    const index = ready.findIndex((each) => each.entry === entry);
    ready.splice(index, 1);
    floor.add({ ...entry, worker: machine.name });
    result.start.push(next);
  }
  for (const { entry, machines } of ready) wait(entry, floor.obstacleOnAll(entry, machines) ?? FOR_SLOT);
  return result;
}

const demandOn = (machine: Machine, { agent, model }: Entry): Demand => ({
  agent,
  model,
  account: accountOn(machine, agent),
});

/** The machines whose accounts are free for a job; else the hold that ends first, or why no machine can run it. */
function prospectOf(entry: Entry, { machines, holds, now }: Conditions): Machine[] | Hold | Wait {
  const candidates = candidatesFor(entry, machines);
  if (!Array.isArray(candidates) || entry.skipHold || holds.length === 0) return candidates;
  const held = candidates.map((machine) => holdOn(holds, demandOn(machine, entry), now));
  const free = candidates.filter((_, index) => !held[index]);
  const [first] = held.flatMap((hold) => hold ?? []).sort((a, b) => a.until - b.until);
  return free.length === 0 && first ? first : free;
}

/** The machine on which it met the limit itself does not count: when to try there again is already decided. */
function hasFreeAccount(entry: Entry, conditions: Conditions): boolean {
  if (conditions.machines.length === 1) return false;
  const prospect = prospectOf(entry, conditions);
  return Array.isArray(prospect) && prospect.some(({ name }) => !entry.tried || name !== entry.worker);
}

/** The jobs that hold a slot, those that this plan starts included. */
class Floor {
  readonly running: Entry[] = [];
  readonly #load = new Map<string | null, number>();
  readonly #locks = new Set<string | undefined>();
  readonly #unproven: Hold[];

  constructor(private readonly conditions: Conditions) {
    this.#unproven = conditions.holds.filter((hold) => !hold.stated && !hold.lifted);
  }

  add(entry: Entry): void {
    this.running.push(entry);
    const machine = this.#machineOf(entry);
    if (entry.lock) this.#locks.add(machine ? lockOn(entry, machine) : entry.lock.key);
    this.#load.set(entry.worker, (this.#load.get(entry.worker) ?? 0) + 1);
  }

  hasRoom(): boolean {
    return this.conditions.machines.some((machine) => machine.open && this.#fullness(machine) < 1);
  }

  /** Of the machines where nothing is in its way, the least busy. */
  placeFor(entry: Entry, machines: Machine[]): Machine | undefined {
    // Members of a review that start together have no home yet, so the first one chooses for all.
    const first = entry.review && !entry.home ? this.running.find(({ review }) => review === entry.review) : undefined;
    let best: Machine | undefined;
    for (const machine of machines) {
      const isBetter = this.#fullness(machine) < (best ? this.#fullness(best) : 1);
      if (isBetter && (!first || first.worker === machine.name) && !this.#obstacle(entry, machine)) best = machine;
    }
    return best;
  }

  /** Null if on some machine it only lacks a slot. */
  obstacleOnAll(entry: Entry, machines: Machine[]): Wait | null {
    let obstacle: Wait | null = null;
    for (const machine of machines) {
      obstacle = this.#obstacle(entry, machine);
      if (!obstacle) break;
    }
    return obstacle;
  }

  #machineOf({ worker }: Entry): Machine | undefined {
    return this.conditions.machines.find(({ name }) => name === worker);
  }

  #fullness({ name, slots }: Machine): number {
    return slots === 0 ? 1 : (this.#load.get(name) ?? 0) / slots;
  }

  #obstacle(entry: Entry, machine: Machine): Wait | null {
    if (entry.lock && this.#locks.has(lockOn(entry, machine))) return entry.lock.wait;
    if (entry.skipHold) return null;
    // Where no reset was stated, one job checks back for all of them.
    const isProbed = this.#unproven.some((hold) => covers(hold, demandOn(machine, entry)) && this.#isProbing(hold));
    return isProbed ? { for: 'probe' } : null;
  }

  #isProbing(hold: Hold): boolean {
    const { now } = this.conditions;
    return this.running.some((entry) => {
      const machine = this.#machineOf(entry);
      return machine && covers(hold, demandOn(machine, entry)) && (entry.runningSince ?? now) >= hold.since;
    });
  }
}

/** The oldest startable job of whoever has the fewest running, or else has gone longest without a turn. */
function nextInTurn(ready: Ready[], floor: Floor, lastTurn: Conditions['lastTurn']): [Entry, Machine] | undefined {
  const firstOfEach = new Map<string, [Entry, Machine]>();
  for (const { entry, machines } of ready) {
    const machine = firstOfEach.has(entry.user) ? undefined : floor.placeFor(entry, machines);
    if (machine) firstOfEach.set(entry.user, [entry, machine]);
  }
  const load = ({ user }: Entry): number => floor.running.filter((entry) => entry.user === user).length;
  const turn = ({ user }: Entry): number => lastTurn.get(user) ?? 0;
  return [...firstOfEach.values()].sort(([a], [b]) => load(a) - load(b) || turn(a) - turn(b))[0];
}

function sameWait(a: Wait | null, b: Wait): boolean {
  if (a?.for !== b.for) return false;
  if (a.for === 'job' && b.for === 'job') return a.id === b.id;
  return (b.for !== 'home' && b.for !== 'worker') || isDeepStrictEqual(a, b);
}
