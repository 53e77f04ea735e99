import type { Lack, Wait } from '../jobs/record.js';
import type { Machine } from '../workers/machines.js';
import type { Entry } from './entry.js';

/** The machines that could run a job once they have room, or else why there is none. */
export function candidatesFor(entry: Entry, machines: Machine[]): Machine[] | Wait {
  if (machines[0]?.stock === null) return machines;
  const { home, allies } = entry;
  if (home) {
    const machine = machines.find(({ name }) => name === home.worker);
    const lacks = machine ? lackOf(machine, entry) : null;
    if (machine?.open && !lacks) return [machine];
    const mayReturn = machine !== undefined && machine.slots > 0 && !lacks;
    if (home.firm || mayReturn) return { for: 'home', worker: home.worker, lacks: machine?.open ? lacks : null };
  }
  const open = machines.filter((machine) => machine.open);
  const able = open.filter((machine) => !lackOf(machine, entry));
  if (able.length === 0) return { for: 'worker', lacks: commonLack(open, entry) };
  const ableForAll = able.filter(({ stock }) => allies.every((agent) => stock?.agents.has(agent)));
  return ableForAll.length > 0 ? ableForAll : able;
}

function lackOf({ stock }: Machine, { agent, project, command }: Entry): Lack | null {
  if (stock === null) return null;
  if (!stock.projects.has(project)) return 'project';
  if (agent !== null && !stock.agents.has(agent)) return 'agent';
  return command !== null && !stock.commands.has(command) ? 'command' : null;
}

/** Null if no machine is open at all. An agent or a command is lacking where no machine with the project has it. */
function commonLack(open: Machine[], entry: Entry): Lack | null {
  const lacks = open.map((machine) => lackOf(machine, entry));
  return lacks.find((lack) => lack !== 'project') ?? lacks[0] ?? null;
}

/** What a job would lock on this machine. A project's folder is known by its path there, which two projects may share. */
export function lockOn({ lock, project }: Entry, { name, stock }: Machine): string | undefined {
  return lock?.inProject && stock ? `folder ${name ?? ''}:${stock.projects.get(project)}` : lock?.key;
}
