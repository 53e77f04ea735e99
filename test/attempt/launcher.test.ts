import { execFileSync } from 'node:child_process';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Launcher } from '../../src/executor/launch/launcher.js';
import { isAlive, workbench } from './workbench.js';

const BUILT = new URL('../../dist/src/executor/launch/launcher-process.js', import.meta.url);

let launcher: Launcher;
vi.mock('../../src/executor/launch/start-child.js', () => ({ startChild: (...args) => launcher.start(...args) }));

beforeEach(async () => {
  launcher = new Launcher(BUILT);
  await expect.poll(() => launcher.state).toBe('ready');
});
afterEach(() => launcher.retire());

const parentOf = (pid: number) => Number(execFileSync('ps', ['-o', 'ppid=', '-p', String(pid)]));

// A launcher must make no difference that an attempt can see.
describe('commands', () => import('./command.test.js'));
describe('questions', () => import('./questions.test.js'));

test('if the launcher is killed, its jobs are ended and say why', async () => {
  const run = workbench().shell('echo begun; sleep 600');
  await expect.poll(() => run.logs('assistant')).toEqual(['begun']);
  const pid = run.last('spawned').process.pid;
  expect(parentOf(pid)).not.toBe(process.pid);
  process.kill(parentOf(pid), 'SIGKILL');
  expect(await run.outcome).toMatchObject({ reason: 'error', error: expect.stringContaining('launcher') });
  expect([isAlive(pid), launcher.state]).toEqual([false, 'gone']);
});

test('a launcher that stops answering is killed, and its jobs say why', async () => {
  const { shell } = workbench();
  const running = shell('echo $PPID; sleep 600');
  await expect.poll(() => running.logs('assistant')).toHaveLength(1);
  process.kill(Number(running.logs('assistant')[0]), 'SIGSTOP');
  const explained = { reason: 'error', error: expect.stringContaining('stopped answering') };
  expect(await Promise.all([shell('echo never').outcome, running.outcome])).toMatchObject([explained, explained]);
});

test('a signal to stop, which reaches its owner too, leaves its jobs to the owner', async () => {
  const { shell } = workbench();
  for (const signal of ['TERM', 'INT', 'HUP']) {
    expect(await shell(`kill -${signal} $PPID; echo on`).outcome).toMatchObject({ reason: 'success', answer: 'on' });
  }
});

test('an idle launcher retires, but stays as long as a daemon writes to it', async () => {
  const { shell, read, write } = workbench();
  const daemon = 'until [ -e go ]; do sleep 0.05; done; echo late; echo survived > sign';
  const pid = Number((await shell(`(${daemon}) & echo $PPID`).outcome).answer);
  await expect.poll(() => launcher.state).toBe('gone');
  write('go', '');
  await expect.poll(() => read('sign')).toBe('survived\n');
  await expect.poll(() => isAlive(pid)).toBe(false);
});

test('an argument that no process can be given fails that job alone', async () => {
  const { shell } = workbench();
  expect(await shell('echo \0').outcome).toMatchObject({ reason: 'error', error: expect.stringContaining('null') });
  expect((await shell('echo next').outcome).answer).toBe('next');
});

test('one that cannot start is never used', async () => {
  const broken = new Launcher(new URL('missing.js', BUILT));
  await expect.poll(() => broken.state).toBe('broken');
});
