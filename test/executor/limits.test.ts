import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY, MINUTE } from '../../src/clock.js';
import { resumeJob } from '../../src/jobs/controls.js';
import { ADMIN, startTestBot } from '../support/bot.js';
import { script } from '../support/scratch.js';

type TestBot = Awaited<ReturnType<typeof startTestBot>>;

/** Waits until an attempt has ended in a wait, and says how long that wait is. */
async function waitAfter(bot: TestBot, { id }: { id: string }, attempts: number) {
  await expect.poll(() => bot.job(id)).toMatchObject({ attempts, retry_at: expect.any(String) });
  const { retry_at, updated_at } = bot.job(id);
  return Date.parse(retry_at) - Date.parse(updated_at);
}

test('a limit with no time is checked at growing intervals, by one job for all', async () => {
  const bot = await startTestBot();
  let notices = 0;
  bot.core.changes.on('hold', () => notices++);
  const job = await bot.reaches(bot.submit('[limit-no-time] '.repeat(6), { permissions: 'read' }), 'rate_limited');
  const other = await bot.reaches(bot.submit('other', { permissions: 'read' }), 'rate_limited');
  const minutes = [];
  for (let attempt = 1; attempt <= 6; attempt++) {
    minutes.push(Math.round((await waitAfter(bot, job, attempt)) / MINUTE));
    expect(bot.job(other.id).attempts).toBe(0);
    bot.clock.jumpTo(bot.job(job.id).retry_at);
  }
  expect(minutes).toEqual([5, 10, 20, 40, 60, 60]);
  await bot.reaches(other, 'done');
  expect(notices).toBe(1);
});

test('a limit on one model holds only the jobs that would use it', async () => {
  const bot = await startTestBot();
  await bot.reaches(bot.submit('[model-limit 3600]'), 'rate_limited');
  await bot.reaches(bot.submit('default model'), 'rate_limited');
  await bot.reaches(bot.submit('same family', { model: 'claude-opus-5-5' }), 'rate_limited');
  await bot.reaches(bot.submit('another model', { model: 'sonnet' }), 'done');
  await bot.reaches(bot.submit('still held'), 'rate_limited');
  expect(bot.scratch.runs()).toHaveLength(2);
});

test('a limit holds only the account that met it', async () => {
  const bot = await startTestBot({ settings: { agents: { work: { driver: 'claude' } } } });
  await bot.reaches(bot.submit('[limit 3600]', { agent: 'claude' }), 'rate_limited');
  await bot.reaches(bot.submit('go on', { agent: 'work' }), 'done');
});

test('it gives up after ten stated resets that brought no progress, and Resume still works', async () => {
  const bot = await startTestBot();
  const job = bot.submit(`${'[limit 1] '.repeat(11)} [say At last]`);
  for (let attempt = 1; attempt <= 10; attempt++) {
    await waitAfter(bot, job, attempt);
    bot.clock.jumpTo(bot.job(job.id).retry_at);
  }
  const failed = await bot.reaches(job, 'failed');
  expect(failed).toMatchObject({
    exit_reason: 'rate_limit',
    attempts: 11,
    error: expect.stringContaining('10 resets'),
  });
  expect((await bot.reaches(resumeJob(bot.core, failed, ADMIN), 'done')).summary).toBe('At last');
});

test('progress between limits starts the count again', async () => {
  const bot = await startTestBot();
  const job = bot.submit(`${'[limit 1] [say Step] '.repeat(12)}`);
  for (let attempt = 1; attempt <= 12; attempt++) {
    await waitAfter(bot, job, attempt);
    bot.clock.jumpTo(bot.job(job.id).retry_at);
  }
  await bot.reaches(job, 'done');
});

test('a reset more than eight days away is not waited for beyond them', async () => {
  const bot = await startTestBot();
  const job = await bot.reaches(bot.submit(`[limit ${(30 * DAY) / 1000}]`), 'rate_limited');
  bot.clock.jumpTo(Date.now() + 8 * DAY + MINUTE);
  expect(await bot.reaches(job, 'failed')).toMatchObject({ exit_reason: 'rate_limit', attempts: 1 });
});

test('a passing fault gets three more attempts, further and further apart, on the same session', async () => {
  const bot = await startTestBot();
  const job = bot.submit('[overloaded] '.repeat(5));
  const waits = [];
  for (const attempt of [1, 2, 3]) {
    waits.push(await waitAfter(bot, job, attempt));
    bot.clock.jumpTo(bot.job(job.id).retry_at);
  }
  expect(await bot.reaches(job, 'failed')).toMatchObject({ attempts: 4, exit_reason: 'error' });
  expect(waits[0] * 2).toBeLessThan(waits[1]);
  expect(waits[1] * 2).toBeLessThan(waits[2]);
  expect(new Set(bot.scratch.runs().map(({ session }) => session)).size).toBe(1);
});

test('any other failure ends the job at once', async () => {
  const bot = await startTestBot();
  expect(await bot.reaches(bot.submit('[error Credit balance is too low]'), 'failed')).toMatchObject({
    attempts: 1,
    error: expect.stringContaining('Credit balance is too low'),
  });
});

test('a prompt whose session did not survive the limit is sent again', async () => {
  const bot = await startTestBot();
  const job = await bot.reaches(bot.submit('[limit 3600]'), 'rate_limited');
  rmSync(join(bot.scratch.env.HOME, '.stand-in'), { recursive: true });
  resumeJob(bot.core, job, ADMIN);
  await waitAfter(bot, job, 3);
  expect(bot.scratch.runs().at(-1)).toMatchObject({ prompt: '[limit 3600]', resumed: false });
});

test('a command is retried only where it says so', async () => {
  const failsOnce = script(
    `const fs = require('fs'), f = process.argv[1]; if (!fs.existsSync(f)) { fs.writeFileSync(f, ''); console.log('Rate limit exceeded'); process.exit(75) }`,
    '{name}',
  );
  const command = { run: failsOnce, args: { name: ['a', 'b'] } };
  const bot = await startTestBot({
    settings: { commands: { plain: command, patient: { ...command, retry_on: [75] } } },
  });
  expect(await bot.reaches(bot.submit({ command: 'plain', args: ['a'] }), 'failed')).toMatchObject({
    attempts: 1,
    exit_code: 75,
  });
  const job = bot.submit({ command: 'patient', args: ['b'] });
  await waitAfter(bot, job, 1);
  bot.clock.jumpTo(bot.job(job.id).retry_at);
  expect((await bot.reaches(job, 'done')).attempts).toBe(2);
});
