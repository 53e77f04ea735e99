import { expect, test } from 'vitest';
import { until } from '../support/bot.js';
import { spawnErrand } from '../support/bot-process.js';
import { spawnApiBot, startApiBot } from '../support/http.js';
import { createScratch, script } from '../support/scratch.js';
import { cliJson, runCli } from './run-cli.js';

const COUNT = 'for (let n = 0; n < 50000; n++) console.log(n)';

test('standard output gets the whole answer, and nothing else', async () => {
  const { scratch } = await startApiBot();
  const answer = `${'é🙂 long\n'.repeat(60_000)}the end`;
  const prompt = `[say Looking.] [answer-file ${scratch.file('answer', answer)}]`;
  const { code, stdout } = await runCli(scratch, ['ask', prompt, '--wait']);
  expect([code, stdout === `${answer}\n`]).toEqual([0, true]);
  expect((await cliJson(scratch, 'ask', prompt, '--wait')).answer === answer).toBe(true);
});

test("a script's streams stay apart, and its code is the exit code", async () => {
  const run = script(`${COUNT}; console.error("oh no"); process.exitCode = 7`);
  const { scratch } = await startApiBot({ settings: { commands: { count: { run } } } });
  const { code, stdout, stderr } = await runCli(scratch, ['run', 'count', '--wait']);
  expect(code).toBe(7);
  expect(stdout).toBe(Array.from({ length: 50_000 }, (_, n) => `${n}\n`).join(''));
  expect(stderr).toMatch(/oh no.*exited with code 7/s);
});

test('no job that did not succeed exits with 0', async () => {
  const { bot, scratch } = await startApiBot();
  const failed = await runCli(scratch, ['ask', '[error Prompt is too long]', '--wait']);
  expect(failed).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('too long') });
  expect((await runCli(scratch, ['ask', '[hang]', 'timeout=1s', '-w'])).code).toBe(124);

  const waiting = spawnErrand(scratch, {}, ['in', '1h', 'tidy up', '--wait']);
  await runCli(scratch, ['cancel', (await until(() => bot.jobs()[2])).id]);
  expect(await waiting.exited).toBe(1);
});

test('Ctrl-C ends the wait, and not the job', async () => {
  const { bot, scratch } = await startApiBot();
  const gate = scratch.gate();
  const waiting = spawnErrand(scratch, {}, ['ask', gate.wait, '--wait']);
  await waiting.prints('job-', 'stderr');
  expect(await waiting.stop('SIGINT')).toBe(130);
  gate.open();
  await bot.reaches(bot.jobs()[0], 'done');
});

test.each(['SIGTERM', 'SIGKILL'] as const)('--wait and logs -f go on after %s and a restart', async (signal) => {
  const scratch = createScratch();
  const { errand, api } = await spawnApiBot(scratch);
  const gate = scratch.gate();
  const waiting = spawnErrand(scratch, {}, ['ask', `[say Before.] ${gate.wait} [say After.]`, '--wait']);
  await waiting.prints('job-', 'stderr');
  const [{ id }] = (await api.get('/api/jobs')).jobs;
  const following = spawnErrand(scratch, {}, ['logs', '-f', id]);
  await following.prints('tool_use Bash');

  await errand.stop(signal);
  await waiting.prints('Waiting for it to come back', 'stderr');
  await spawnApiBot(scratch);
  gate.open();
  expect([await waiting.exited, await following.exited]).toEqual([0, 0]);
  expect(waiting.printed.stdout).toBe('After.\n');
  expect(following.printed.stdout.match(/assistant: .*/g)).toEqual(['assistant: Before.', 'assistant: After.']);
});

test('a closed pipe ends it quietly, and a wait that it ends is no success', async () => {
  const { bot, scratch } = await startApiBot({ settings: { commands: { count: { run: script(COUNT) } } } });
  const job = await bot.reaches(bot.submit({ command: 'count', args: [] }), 'done');
  for (const [args, code] of [
    [['logs', '-f', job.id], 0],
    [['jobs'], 0],
    [['status', job.id, '--wait'], 141],
  ] as const) {
    const { child, exited, printed } = spawnErrand(scratch, {}, [...args]);
    child.stdout.destroy();
    expect([await exited, printed.stderr]).toEqual([code, '']);
  }
});
