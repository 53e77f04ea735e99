import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { QUEUE_PREFIX } from '../../../adapters/redis/names.js';
import { jobFiles } from '../../../src/store/job-files.js';
import { chatEnv, startChat } from '../../support/chat.js';
import { createScratch } from '../../support/scratch.js';
import { isAlive, makeRepository, stepsIn, withWorktrees } from '../../workers/bench.js';
import { spawnWorker, startRedis, startRedisBot } from './cluster.js';

test('in chat, an approval, a file, a diff, a follow-up, a fork and a cancel all reach the right worker', async () => {
  const redis = await startRedis();
  const chat = await startChat('slack');
  const scratch = createScratch({ agent: false });
  const bot = await startRedisBot(redis.url, { scratch, env: chatEnv(chat), settings: withWorktrees(scratch) });
  const addWorker = async (name: string) => {
    const machine = createScratch();
    makeRepository(machine);
    spawnWorker(redis.url, name, { scratch: machine });
    await bot.sees(name);
    return machine;
  };
  const holder = await addWorker('two');
  await chat.connected();
  const { alice, admin } = chat.users;

  const thread = chat.mention(alice, chat.channels.app, '[write b.txt Hello] [send report.txt Fine] [ask npm publish]');
  const reply = (text: string) => chat.say(alice, thread.channel, text, thread.thread);
  const files = () => chat.inThread(thread).flatMap((message) => message.files);
  const question = () => chat.posts(thread).find(({ buttons }) => buttons.includes('Allow'));
  await expect.poll(question).toBeDefined();
  void chat.click(admin, question(), 'Allow');
  await chat.cardShowing(thread, /Done.*app on two.*1 file changed/s);
  await chat.postShowing(thread, 'allowed');
  await expect.poll(files).toEqual([{ name: expect.stringContaining('report.txt'), content: 'Fine' }]);
  reply('diff');
  await expect.poll(() => files()[1]?.content).toContain('+Hello');

  // Between two idle workers, this one would be chosen.
  const other = await addWorker('one');
  reply('fork [say Forked]');
  await expect
    .poll(() => bot.core.store.jobs.list({ trigger_type: 'fork', limit: 1 }))
    .toMatchObject([{ status: 'done', worker: 'two', state: { changes: { files: 1 } } }]);
  reply('[say Waiting] [hang]');
  await expect.poll(() => holder.runs()).toHaveLength(3);
  reply('cancel');
  await chat.cardShowing(thread, 'Cancelled');
  const [first, fork, followUp] = holder.runs();
  expect([fork.forkedFrom, followUp.session, followUp.cwd]).toEqual([first.session, first.session, first.cwd]);
  expect([isAlive(followUp.pid), other.runs()]).toEqual([false, []]);
});

test('large files travel whole, in both directions', async () => {
  const redis = await startRedis();
  const bot = await startRedisBot(redis.url);
  const worker = spawnWorker(redis.url, 'one');
  await bot.sees('one');
  const content = randomBytes(12 * 2 ** 20);
  const attachments = [
    { name: 'note.txt', path: bot.scratch.file('note', 'Grüße') },
    { name: 'data.bin', path: bot.scratch.file('data', content) },
  ];
  const gate = bot.scratch.gate();
  const job = bot.submit(`${gate.wait} [read-attachments]`, { attachments });
  await bot.shows(job, { state: { progressed: true } });
  worker.scratch.file('app/.errand-outbox/back.bin', content);
  gate.open();
  expect(await bot.reaches(job, 'done')).toMatchObject({
    summary: `note.txt: Grüße\ndata.bin: ${content.length} bytes`,
  });
  expect(readFileSync(join(jobFiles(bot.scratch.state, job.id).outgoing, 'back.bin')).equals(content)).toBe(true);
  await expect.poll(() => redis.call('keys', 'errand:*job-*')).toEqual([]);
});

test('a limit holds only the account that met it', async () => {
  const redis = await startRedis();
  const bot = await startRedisBot(redis.url);
  for (const name of ['one', 'two']) spawnWorker(redis.url, name);
  for (const name of ['one', 'two']) await bot.sees(name);
  const limited = await bot.reaches(bot.submit('[say Begun] [limit 3600]'), 'rate_limited');
  expect(limited.worker).toBe('one');
  expect(await bot.reaches(bot.submit('Hello'), 'done')).toMatchObject({ worker: 'two', attempts: 1 });
  expect(bot.job(limited)).toMatchObject({ status: 'rate_limited', attempts: 1 });
});

test('a worker runs no order that the bot does not have open, and survives one that it cannot read', async () => {
  const redis = await startRedis();
  const bot = await startRedisBot(redis.url);
  const worker = spawnWorker(redis.url, 'one');
  await bot.sees('one');
  const steps = stepsIn(bot.scratch);
  const gate = bot.scratch.gate();
  gate.open();
  const connection = new Redis(redis.url);
  onTestFinished(() => connection.disconnect());
  const queue = new Queue('one', { connection, prefix: QUEUE_PREFIX });
  const jobId = 'job-2026-01-01-abc123';
  const id = `${jobId}.1.0123456789ab`;
  const work = { kind: 'command', ...steps.work('stale', gate) };
  const attempt = { id, jobId, project: 'app', workspace: null, work, timeoutMs: null, idleTimeoutMs: null };
  await queue.add('attempt', { attempt, canAsk: false, files: [] }, { jobId: id });
  await queue.add('attempt', { attempt: 'none' }, { jobId: id.replace('.1.', '.2.') });
  await expect.poll(() => queue.getJobCounts('completed', 'failed')).toEqual({ completed: 1, failed: 1 });
  await worker.prints('Its order cannot be read', 'stderr');

  await bot.reaches(bot.submit(steps.work('real', gate)), 'done');
  expect(steps.started()).toEqual(['real']);
});
