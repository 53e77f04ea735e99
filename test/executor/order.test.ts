import { expect, test } from 'vitest';
import { startTestBot } from '../support/bot.js';
import { createScratch, script } from '../support/scratch.js';

const READ = { permissions: 'read' } as const;
const waitFor = (path: string) =>
  script(`const t = setInterval(() => require('fs').existsSync(process.argv[1]) && clearInterval(t), 10)`, path);

test('jobs run side by side up to the concurrency, taking turns between people', async () => {
  const bot = await startTestBot({ settings: { concurrency: 2 } });
  const [first, rest] = [bot.scratch.gate(), bot.scratch.gate()];
  const ann = [first, rest, rest, rest].map((gate) => bot.submit(gate.wait, { ...READ, user: 'ann' }));
  await bot.reaches(ann[1], 'running');
  const ben = bot.submit(rest.wait, { ...READ, user: 'ben' });
  await expect.poll(() => bot.job(ben.id).state.waitingFor).toEqual({ for: 'slot' });

  first.open();
  await bot.reaches(ben, 'running');
  expect(ann.map(({ id }) => bot.job(id).status)).toEqual(['done', 'running', 'pending', 'pending']);
});

test('two jobs that may write never share a folder, and a reader passes them', async () => {
  const scratch = createScratch();
  const projects = { app: { path: scratch.project }, alias: { path: scratch.project } };
  const bot = await startTestBot({ scratch, settings: { projects } });
  const gate = scratch.gate();
  bot.submit(gate.wait);
  const second = bot.submit('write', { project: 'alias' });
  await bot.reaches(bot.submit('look', READ), 'done');
  expect(bot.job(second.id)).toMatchObject({ status: 'pending', state: { waitingFor: { for: 'folder' } } });
  gate.open();
  await bot.reaches(second, 'done');
});

test('jobs of one agent session run one at a time, in order', async () => {
  const bot = await startTestBot();
  const { session_id: session } = await bot.reaches(bot.submit('first', READ), 'done');
  const gate = bot.scratch.gate();
  const jobs = [gate.wait, 'third', 'fourth'].map((prompt) => bot.submit(prompt, { session }));
  await expect
    .poll(() => jobs.map(({ id }) => bot.job(id).state.waitingFor))
    .toEqual([null, { for: 'job', id: jobs[0].id }, { for: 'job', id: jobs[1].id }]);
  gate.open();
  await bot.reaches(jobs[2], 'done');
  expect(bot.scratch.runs().map(({ prompt }) => prompt)).toEqual(['first', gate.wait, 'third', 'fourth']);
  expect(jobs.map(({ id }) => bot.job(id).cost_usd)).toEqual([0.01, 0.01, 0.01]);
});

test('runs of one command queue, unless it is parallel', async () => {
  const scratch = createScratch();
  const run = waitFor(scratch.gate().path);
  const settings = { stop_grace: 0, commands: { single: { run }, shared: { run, parallel: true } } };
  const bot = await startTestBot({ scratch, settings });
  const jobs = ['single', 'single', 'shared', 'shared'].map((command) => bot.submit({ command, args: [] }));
  await bot.reaches(jobs[3], 'running');
  expect(jobs.map(({ id }) => bot.job(id).state.waitingFor?.for ?? bot.job(id).status)).toEqual([
    'running',
    'command',
    'running',
    'running',
  ]);
});

test('the time limit counts running time only', async () => {
  const bot = await startTestBot();
  const job = await bot.reaches(bot.submit('[limit 7200] [say Made it]', { timeoutMs: 60_000 }), 'rate_limited');
  bot.clock.jumpTo(job.retry_at);
  expect((await bot.reaches(job, 'done')).duration_ms).toBeLessThan(60_000);
  expect(await bot.reaches(bot.submit('[hang]', { timeoutMs: 300 }), 'failed')).toMatchObject({
    exit_reason: 'timeout',
    exit_code: 124,
  });
});

test('a wait of 30 days neither overflows nor spins', async () => {
  const bot = await startTestBot();
  const scheduledAt = Date.now() + 30 * 86_400_000;
  const job = bot.submit('much later', { scheduledAt });
  await bot.reaches(bot.submit('now'), 'done');
  expect(bot.job(job.id).status).toBe('scheduled');
  // The one wake that may have come is the retention sweep.
  expect(bot.clock.wakes).toBeLessThanOrEqual(1);
  bot.clock.jumpTo(scheduledAt);
  await bot.reaches(job, 'done');
});
