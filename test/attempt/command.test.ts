import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { isAlive, workbench } from './workbench.js';

test('both channels are logged and answered, without colours', async () => {
  const run = workbench().shell(String.raw`printf '\033[32mgreen\033[0m\r\n'; cat; printf last >&2`);
  const outcome = await run.outcome;
  expect(outcome).toMatchObject({ reason: 'success', exitCode: 0, error: null, sessionId: null });
  expect(outcome.answer).toBe('green\nlast');
  expect([run.logs('assistant'), run.logs('error')]).toEqual([['green'], ['last']]);
});

test('the answer is the last 256 KB, and the log has every line', async () => {
  const run = workbench().shell("seq 100000 | sed 's/$/€/'");
  const { answer } = await run.outcome;
  expect(run.logs('assistant')).toHaveLength(100_000);
  expect(run.logs('assistant').join('\n').endsWith(answer)).toBe(true);
  expect(256 * 1024 - Buffer.byteLength(answer)).toBeOneOf([0, 1, 2]);
});

test.each([
  ['exit 75', { kind: 'transient' }],
  ['echo ECONNRESET >&2; exit 1', { kind: 'transient' }],
  ['echo "You have hit your usage limit"; exit 1', null],
  ['echo ECONNRESET', null],
])('retry_on and %s', async (script, setback) => {
  const retryOn = { exitCodes: [75], pattern: '^ECONN' };
  expect((await workbench().shell(script, {}, { retryOn }).outcome).setback).toEqual(setback);
});

test('arguments are checked again before anything runs', async () => {
  const args = [{ name: 'target', accepts: { choices: ['staging'] }, default: null }];
  const run = workbench().shell('true', {}, { args });
  expect((await run.outcome).error).toContain('Usage: run script <staging>');
  expect(run.events).toEqual([]);
});

test.each([
  ['./missing.sh', 'was not found'],
  ['./plain.txt', 'chmod +x'],
])('%s cannot be run, and the outcome says why', async (program, remedy) => {
  const { shell, write } = workbench();
  write('plain.txt', '');
  expect(await shell('', {}, { run: [program] }).outcome).toMatchObject({
    reason: 'error',
    error: expect.stringContaining(remedy),
  });
});

test("a command gets no vendor's variables", async () => {
  const { shell, config } = workbench();
  Object.assign(config.env, { ANTHROPIC_API_KEY: 'key', TZ: 'Asia/Tokyo' });
  expect((await shell('echo "$ANTHROPIC_API_KEY:$TZ"').outcome).answer).toBe(':Asia/Tokyo');
});

test('output holds off the idle timeout, but not the total one', async () => {
  const run = workbench().shell('while echo tick >&2; do sleep 0.05; done', { idleTimeoutMs: 2000, timeoutMs: 3000 });
  expect(await run.outcome).toMatchObject({ reason: 'timeout', exitCode: 124, error: expect.stringContaining('3s') });
});

test('a time limit of 30 days does not overflow', async () => {
  const month = 30 * 86_400_000;
  expect((await workbench().shell('sleep 0.1', { timeoutMs: month, idleTimeoutMs: month }).outcome).reason).toBe(
    'success',
  );
});

test.each(['yes', 'yes | tr -d "\\n"', 'head -c 1100000 /dev/zero'])('%s meets the output cap', async (script) => {
  const { shell, config } = workbench();
  config.maxOutputBytes = 2 ** 20;
  const error = expect.stringContaining('more than 1 MB');
  expect(await shell(script).outcome).toMatchObject({ reason: 'output_limit', exitCode: 126, error });
});

test('a daemon that holds the pipes lives on, and does not hold up the outcome', async () => {
  const { shell, read, write } = workbench();
  const daemon = 'until [ -e go ]; do sleep 0.05; done; echo late; echo survived > sign';
  expect(await shell(`(${daemon}) & echo started`).outcome).toMatchObject({ reason: 'success', answer: 'started' });
  write('go', '');
  await expect.poll(() => read('sign')).toBe('survived\n');
});

test('SIGTERM comes first, and SIGKILL ends what ignores it', async () => {
  const stubborn = `sh -c 'trap "" TERM; echo $$; exec sleep 600'`;
  const run = workbench().shell(`trap 'echo tidied; exit' TERM; ${stubborn} & wait`);
  await expect.poll(() => run.logs('assistant')).toHaveLength(1);
  run.abort();
  expect(await run.outcome).toMatchObject({ reason: 'stopped', answer: expect.stringContaining('tidied') });
  expect(isAlive(Number(run.logs('assistant')[0]))).toBe(false);
});

test("it leads a process group of its own, which the terminal's Ctrl-C does not reach", async () => {
  const run = workbench().shell('sleep 600');
  await expect.poll(() => run.events).toHaveLength(1);
  expect(Number(execFileSync('ps', ['-o', 'pgid=', '-p', String(run.pid())]))).toBe(run.pid());
  run.abort();
  await run.outcome;
});
