import { appendFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cancelJob } from '../../src/jobs/controls.js';
import { answerQuestion } from '../../src/questions/decide.js';
import { jobFiles } from '../../src/store/job-files.js';
import { ADMIN, startTestBot, until } from '../support/bot.js';
import { createScratch, jsonLines, script } from '../support/scratch.js';
import { numbered, stepsIn } from './bench.js';
import { createNetwork } from './memory-links.js';

async function setUp(workerOptions = {}) {
  const network = createNetwork();
  const bot = await network.startBot();
  const worker = await network.startWorker('one', workerOptions);
  await bot.sees('one');
  return { ...network, bot, worker, steps: stepsIn(bot.scratch), gate: bot.scratch.gate() };
}

test('a job on a worker leaves the same record and log as one on the bot, and nothing on the worker', async () => {
  const prompt = '[say Looking] [deny rm -rf build] [send notes.txt Hello] [say Finished] [cost 0.25]';
  const { bot, worker } = await setUp();
  const local = await startTestBot();
  const [there, here] = await Promise.all([bot, local].map((each) => each.reaches(each.submit(prompt), 'done')));

  const { agent, model, summary, cost_usd, tokens, turns, attempts, exit_code, state } = here;
  expect(there).toMatchObject({ agent, model, summary, cost_usd, tokens, turns, attempts, exit_code, state });
  expect([there.worker, here.worker]).toEqual(['one', null]);
  const lines = ({ core }, { id }) => jsonLines(core.logs.path(id)).map(({ type, tool, text }) => [type, tool ?? text]);
  expect(lines(bot, there)).toEqual(lines(local, here));
  await expect
    .poll(() => ['jobs', 'spool'].flatMap((name) => readdirSync(join(worker.scratch.state, name))))
    .toEqual([]);
});

test("the worker's own ceiling and secrets hold, whatever the bot knows", async () => {
  const scratch = createScratch();
  const settings = { projects: { app: { path: scratch.project, permissions: 'read' } } };
  const { bot } = await setUp({ scratch, settings, env: { DEPLOY_TOKEN: 'only-the-worker-knows' } });
  const file = scratch.file('answer', 'It is only-the-worker-knows');
  const job = await bot.reaches(bot.submit(`[answer-file ${file}] [ask touch x] [answer-file ${file}]`), 'done');
  expect(job).toMatchObject({ summary: 'It is [redacted]', request: { permissions: 'edit' } });
  expect(bot.output(job)).toEqual(['It is [redacted]', expect.stringMatching(/^denied/), 'It is [redacted]']);
});

test('reports that are lost or repeated on the way are logged once each, in order', async () => {
  const { bot, trouble, steps, gate } = await setUp();
  let batches = 0;
  Object.assign(trouble, { repeats: true, loses: () => [2, 3].includes(++batches) });
  gate.open();
  const job = await bot.reaches(bot.submit(steps.work('a', gate, 10_000)), 'done');
  expect(batches).toBeGreaterThan(4);
  expect(bot.output(job)).toEqual([...numbered('before', 10_000), ...numbered('after', 10_000)]);
});

test('lines that a crash left in the log, beyond the stored position, are not written again', async () => {
  const { bot, steps, gate, streams } = await setUp();
  const job = bot.submit(steps.work('a', gate));
  await expect.poll(() => bot.output(job)).toHaveLength(3);
  await bot.stop();
  gate.open();
  await until(() => [...streams.values()].flat().some(({ lines }) => lines.includes('"outcome"')));
  const line = (type: string, text: string) =>
    `${JSON.stringify({ timestamp: new Date().toISOString(), type, text })}\n`;
  const written = line('system', 'Allowed') + line('assistant', 'after 1') + line('assistant', 'after 2');
  appendFileSync(bot.core.logs.path(job.id), written);

  const next = await bot.again();
  expect(await next.reaches(job, 'done')).toMatchObject({ attempts: 1 });
  expect(next.output(job)).toEqual([...numbered('before', 3), ...numbered('after', 3)]);
});

test('a question that is open when the bot restarts is put again, and its answer reaches the same run', async () => {
  const { bot, worker } = await setUp();
  const job = bot.submit('[ask npm publish]');
  await bot.shows(job, { state: { asking: 'approval' } });
  await bot.stop();
  const next = await bot.again();
  const asked = await until(() => next.core.store.questions.open(job.id)[0]);
  answerQuestion(next.core, asked.id, 'allow', { ...ADMIN.actor, operator: true });
  expect(await next.reaches(job, 'done')).toMatchObject({ summary: 'allowed', attempts: 1 });
  expect(worker.scratch.runs()).toHaveLength(1);
});

test('a job that its worker never started is placed again, or cancelled at once, as if it had never run', async () => {
  const { bot, trouble, steps, gate, startWorker } = await setUp({ settings: { worker_timeout: '2s' } });
  gate.open();
  trouble.cutOff.add('one');
  const [moved, cancelled] = ['moved', 'cancelled'].map((name) => bot.submit(steps.work(name, gate)));
  await bot.shows(cancelled, { status: 'running', worker: 'one' });
  cancelJob(bot.core, bot.job(cancelled), ADMIN);
  expect(bot.job(cancelled)).toMatchObject({ status: 'cancelled', attempts: 0, worker: null });
  await startWorker('two');
  expect(await bot.reaches(moved, 'done')).toMatchObject({ worker: 'two', attempts: 1 });
  expect(steps.started()).toEqual(['moved']);
});

test('a report that names a path ends the attempt, and writes nothing', async () => {
  const { bot, trouble, steps, gate } = await setUp();
  trouble.loses = (batch) => {
    batch.lines = Buffer.from(`${JSON.stringify({ kind: 'file', name: '../../../stray', offset: 0, data: 'eA==' })}\n`);
    return false;
  };
  const job = await bot.reaches(bot.submit(steps.work('a', gate)), 'failed');
  expect(job.summary).toContain('sent a report that cannot be read');
  expect(existsSync(join(bot.scratch.state, 'stray'))).toBe(false);
});

test('a run whose reports pile up unacknowledged is stopped', async () => {
  const commands = { flood: { run: script("console.log('.\\n'.repeat(40_000)); setInterval(() => {}, 1000)") } };
  const { trouble, startBot, startWorker } = createNetwork();
  const bot = await startBot({ settings: { commands } });
  await startWorker('one', { settings: { commands, max_output: '100KB' } });
  const job = bot.submit({ command: 'flood', args: [] });
  trouble.loses = ({ lines }) => {
    if (lines.includes('"outcome"')) trouble.loses = () => false;
    return true;
  };
  expect(await bot.reaches(job, 'failed')).toMatchObject({
    exit_reason: 'output_limit',
    error: expect.stringContaining('faster than the bot'),
  });
});

test('a bot that has lost its REDIS_URL explains the jobs that were on workers', async () => {
  const { bot, steps, gate } = await setUp();
  const job = bot.submit(steps.work('a', gate));
  await expect.poll(() => bot.output(job)).toHaveLength(3);
  await bot.stop();
  const alone = await startTestBot({ scratch: bot.scratch });
  expect(alone.job(job.id)).toMatchObject({ status: 'failed', exit_reason: 'orphaned' });
});

test("a worker refuses a bot's state folder", async () => {
  const { bot, startWorker } = await setUp();
  await expect(startWorker('two', { scratch: bot.scratch })).rejects.toThrow('its own ERRAND_HOME');
});

test('a secret that only the worker knows is masked in the files that it sends', async () => {
  const { bot } = await setUp({ env: { DEPLOY_TOKEN: 'only-the-worker-knows-1' } });
  const job = await bot.reaches(bot.submit('[send notes.txt Use only-the-worker-knows-1]'), 'done');
  expect(readFileSync(join(jobFiles(bot.scratch.state, job.id).outgoing, 'notes.txt'), 'utf8')).toBe('Use [redacted]');
});
