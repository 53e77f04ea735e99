import { expect, test } from 'vitest';
import type { Entry } from '../../src/executor/entry.js';
import { plan } from '../../src/executor/queue.js';
import type { Machine } from '../../src/workers/machines.js';

function machine(
  name,
  { slots = 2, open = true, agents = ['claude'], projects = ['app'], account = name } = {},
): Machine {
  return {
    name,
    open,
    slots,
    stock: {
      agents: new Set(agents),
      projects: new Map(projects.map((project) => [project, `/code/${project.replace('-too', '')}`])),
      commands: new Set(['deploy']),
    },
    accounts: new Map(agents.map((agent) => [agent, account])),
  };
}

const bot = machine(null, { slots: 0, open: false });
const EDITS = { lock: { key: 'folder /app', inProject: true, wait: { for: 'folder' } } };
const DEPLOY = {
  agent: null,
  command: 'deploy',
  lock: { key: 'command deploy', inProject: false, wait: { for: 'command' } },
};
const at = (worker, firm = true) => ({ home: { worker, firm } });
const limit = (account, until = 500, stated = true) => ({
  agent: 'claude',
  account,
  model: null,
  stated,
  since: 0,
  until,
});

/** For each job: the machine that it starts on, what it waits for, or when its hold ends. */
function decide(jobs: object[], machines: Machine[], holds = []) {
  const entries = jobs.map(
    (job, position) =>
      ({
        ...{ id: `job-${position}`, status: 'pending', position, user: 'ann', agent: 'claude', model: null },
        ...{ project: 'app', command: null, review: null, worker: null, tried: false, home: null, allies: [] },
        ...{ lines: [], lock: null, takesSlot: true, backingOff: false, runningSince: null, waitingFor: null },
        ...job,
      }) as Entry,
  );
  const result = plan(entries, { now: 100, machines: [bot, ...machines], holds, lastTurn: new Map() });
  const fates = new Map<Entry, unknown>([
    ...result.start.map(([entry, where]) => [entry, where.name]),
    ...result.hold.map(([entry, hold]) => [entry, hold.until]),
    ...result.release.map((entry) => [entry, 'released']),
    ...result.wait,
  ]);
  return entries.map((entry) => fates.get(entry));
}

test('jobs go to the least busy machine, until every slot is taken', () => {
  const running = { status: 'running', worker: 'a' };
  expect(decide([running, {}, {}, {}, {}], [machine('a'), machine('b')]).slice(1)).toEqual([
    'b',
    'a',
    'b',
    { for: 'slot' },
  ]);
});

test('a job that must wait for its machine holds up none that can go elsewhere', () => {
  const machines = [machine('a', { slots: 1 }), machine('b')];
  expect(decide([at('a'), at('a'), {}], machines)).toEqual(['a', { for: 'slot' }, 'b']);
});

test('a job that no machine can take says what is lacking', () => {
  const machines = [machine('a'), machine('b', { agents: ['codex'], projects: ['docs'] })];
  const jobs = [
    { agent: 'codex' },
    { project: 'site' },
    { agent: null, command: 'lint' },
    { agent: 'codex', project: 'docs' },
  ];
  expect(decide(jobs, machines)).toEqual([
    { for: 'worker', lacks: 'agent' },
    { for: 'worker', lacks: 'project' },
    { for: 'worker', lacks: 'command' },
    'b',
  ]);
  expect(decide([{}], [machine('a', { open: false })])).toEqual([{ for: 'worker', lacks: null }]);
});

test('a reason that has not changed is not stored again', () => {
  const waiting = (lacks) => ({ agent: 'codex', waitingFor: { for: 'worker', lacks } });
  expect(decide([waiting('agent'), waiting(null)], [machine('a')])).toEqual([
    undefined,
    { for: 'worker', lacks: 'agent' },
  ]);
});

test("each machine has its own project folder, but a command's lock is global", () => {
  const machines = [machine('a'), machine('b')];
  expect(decide([EDITS, EDITS, EDITS], machines)).toEqual(['a', 'b', { for: 'folder' }]);
  expect(decide([DEPLOY, DEPLOY], machines)).toEqual(['a', { for: 'command' }]);
  const twoNames = machine('a', { projects: ['app', 'app-too'] });
  const other = { project: 'app-too', lock: { ...EDITS.lock, key: 'folder /elsewhere' } };
  expect(decide([EDITS, other], [twoNames])).toEqual(['a', { for: 'folder' }]);
});

test('a job waits for the machine that holds its work, unless that tie is loose and the machine could never run it', () => {
  const machines = [machine('a', { open: false }), machine('b'), machine('c', { agents: ['codex'] })];
  expect(decide([at('a'), at('a', false), at('gone'), at('c'), at('c', false), at('gone', false)], machines)).toEqual([
    { for: 'home', worker: 'a', lacks: null },
    { for: 'home', worker: 'a', lacks: null },
    { for: 'home', worker: 'gone', lacks: null },
    { for: 'home', worker: 'c', lacks: 'agent' },
    'b',
    'b',
  ]);
});

test("a review's members start together, on a machine that has all their agents", () => {
  const both = { agents: ['claude', 'codex'] };
  const member = (agent) => ({ agent, review: 'job-r', allies: both.agents });
  expect(decide([member('claude'), member('codex')], [machine('a'), machine('b', both), machine('c', both)])).toEqual([
    'b',
    'b',
  ]);
});

test('a limit holds one account, and a job waits for the first that will be free', () => {
  const machines = [machine('a'), machine('b')];
  expect(decide([{}, at('a'), { ...at('a'), skipHold: true }], machines, [limit('a')])).toEqual(['b', 500, 'a']);
  expect(decide([{}], machines, [limit('a'), limit('b', 300)])).toEqual([300]);
  const shared = ['a', 'b'].map((name) => machine(name, { account: 'team' }));
  expect(decide([{}], shared, [limit('team')])).toEqual([500]);
});

test('one job checks back for each account', () => {
  const shared = ['a', 'b'].map((name) => machine(name, { account: 'team' }));
  expect(decide([{}, {}], shared, [limit('team', 50, false)])).toEqual(['a', { for: 'probe' }]);
  expect(decide([{}, {}], [machine('a'), machine('b')], [limit('a', 50, false)])).toEqual(['a', 'b']);
});

test('a job that waits out a limit is released when another account is free, unless it is tied to its own', () => {
  const limited = { status: 'rate_limited' };
  const tied = { ...limited, ...at('a'), worker: 'a', tried: true };
  expect(decide([limited, tied], [machine('a'), machine('b')], [limit('a')])).toEqual(['released', undefined]);
  expect(decide([tied], [machine('a'), machine('b')], [limit('a', 50)])).toEqual([undefined]);
});
