import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { processTable, psTable } from '../../src/executor/process-table.js';
import { killStrays } from '../../src/executor/process-tree.js';
import { isAlive } from './workbench.js';

const SLEEPER = `sh -c 'trap "" TERM; echo $$; exec sleep 600'`;
const detach = (env: string) =>
  `'${process.execPath}' -e 'const c = child_process.spawn("/bin/sleep", ["600"], { detached: true, stdio: "ignore", env: ${env} }); console.log(c.pid)`;

/** Starts a script as an attempt would be, and waits until it has printed this many pids. */
async function leftOver(script: string, count: number, table = processTable) {
  const id = randomUUID();
  const child = spawn('/bin/sh', ['-c', script], {
    detached: true,
    env: { PATH: '/usr/bin:/bin', ERRAND_ATTEMPT_ID: id },
  });
  const attempt = { id, process: table.identify(child.pid) };
  const exited = once(child, 'exit');
  onTestFinished(() => killStrays([attempt], table));
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  await expect.poll(() => output.match(/\d+\n/g)).toHaveLength(count);
  return { attempt, exited, pids: [child.pid, ...output.trim().split('\n').map(Number)] };
}

describe.each([
  ["the system's table", processTable],
  ['ps', psTable()],
])('with %s', (_, table) => {
  test('every kind of stray is ended, and the processes of another attempt are not', async () => {
    const kinds = [
      SLEEPER,
      `(env -i ${SLEEPER} &)`, // No parent and no environment.
      `${detach('process.env')}; c.unref()'`, // No parent, and a session of its own.
      `${detach('{}')}'`, // No environment, and a session of its own.
    ];
    const stray = await leftOver(`${kinds.join(' & ')} & wait`, kinds.length, table);
    const other = await leftOver('echo $$; exec sleep 600', 1, table);
    expect(stray.pids.every(isAlive)).toBe(true);
    await killStrays([stray.attempt], table);
    expect(stray.pids.filter(isAlive)).toEqual([]);
    expect(other.pids.every(isAlive)).toBe(true);
  });

  test('an attempt whose process was never recorded is found by its id', async () => {
    const { attempt, pids } = await leftOver('echo $$; exec sleep 600', 1, table);
    await killStrays([{ id: attempt.id, process: null }], table);
    expect(pids.filter(isAlive)).toEqual([]);
  });

  test('a process that has reused the pid is left alone, and so are its children', async () => {
    const { attempt, pids } = await leftOver('sleep 600 & echo $!; wait', 1, table);
    const earlier = { pid: attempt.process.pid, started: table.identify(1).started };
    await killStrays([{ id: randomUUID(), process: earlier }], table);
    expect(pids.every(isAlive)).toBe(true);
  });
});

test.runIf(process.platform === 'linux')('a stray is known by its session alone, but not across a reboot', async () => {
  const { attempt, pids, exited } = await leftOver(`env -i sh -c 'echo $$; exec sleep 600' &`, 1);
  await exited;
  await killStrays([{ ...attempt, process: { ...attempt.process, started: `another-${attempt.process.started}` } }]);
  expect(isAlive(pids[1])).toBe(true);
  await killStrays([attempt]);
  expect(isAlive(pids[1])).toBe(false);
});

test('the processes since a young one include it, and not its threads', async () => {
  const { attempt, pids } = await leftOver(
    `exec '${process.execPath}' -e 'console.log("%d", process.pid); process.stdin.resume()'`,
    1,
  );
  const inItsSession = processTable.list(attempt.process).filter(({ session }) => session === pids[0]);
  expect(inItsSession.map(({ pid }) => pid)).toEqual([pids[0]]);
});
