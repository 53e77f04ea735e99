import { join } from 'node:path';
import { expect, test } from 'vitest';
import { spawnApiBot } from '../../support/http.js';
import { createScratch, jsonLines } from '../../support/scratch.js';
import { isAlive, numbered, outputOf, stepsIn } from '../../workers/bench.js';
import { configure, spawnWorker, startCable, startRedis, startRedisBot } from './cluster.js';

const LINES = 500;
const WHOLE = [...numbered('before', LINES), ...numbered('after', LINES)];

test('three workers, through a killed worker, a killed bot and an emptied Redis', async () => {
  const redis = await startRedis();
  const scratch = createScratch({ agent: false });
  configure(scratch, { concurrency: 0 });
  const startBot = () => spawnApiBot(scratch, { REDIS_URL: redis.url });
  let { errand, api } = await startBot();
  const workers = ['one', 'two', 'three'].map((name) => spawnWorker(redis.url, name, { settings: { concurrency: 2 } }));
  for (const { name } of workers) await errand.prints(`The worker ${name} is online`, 'stderr');

  const steps = stepsIn(scratch);
  const [midway, end] = [scratch.gate(), scratch.gate()];
  const prompt = `[say Begun] ${midway.wait} [chatter 200 20] ${end.wait} [say Finished]`;
  const submitAll = async (bodies: object[]) => {
    const jobs = [];
    for (const body of bodies) jobs.push(await api.submit(body));
    return jobs;
  };
  const current = (job) => api.get(`/api/jobs/${job.id}`);
  const said = (job) => outputOf(scratch, job);
  const agents = await submitAll(workers.map(() => ({ prompt })));
  const scripts = await submitAll(workers.map((_, n) => steps.work(`script-${n}`, midway, LINES)));
  const queued = await submitAll(numbered('queued', 6).map((name) => steps.work(name.replace(' ', '-'), end, LINES)));
  for (const job of agents) await expect.poll(() => said(job)).toEqual(['Begun']);
  for (const job of scripts) await expect.poll(() => said(job)).toHaveLength(LINES);

  // A worker dies with an agent and a script.
  const onOne = async (jobs) => (await Promise.all(jobs.map(current))).find(({ worker }) => worker === 'one');
  const [interrupted, orphan] = [await onOne(agents), await onOne(scripts)];
  const strays = [workers[0].scratch.runs()[0].pid, steps.pidOf(orphan.prompt.split(' ')[2])];
  await workers[0].stop('SIGKILL');
  expect(await api.reaches(orphan, 'failed')).toMatchObject({
    exit_reason: 'orphaned',
    error: expect.stringContaining('The worker one went down'),
  });
  await api.reaches(interrupted, 'pending');
  expect(strays.map(isAlive)).toEqual([true, true]);
  await workers[0].again().prints('The worker one is running', 'stderr');
  expect(strays.map(isAlive)).toEqual([false, false]);
  await expect.poll(() => workers[0].scratch.runs()).toHaveLength(2);

  // The bot dies in the midst of output, and Redis loses what was waiting for it.
  midway.open();
  await expect.poll(() => said(agents[0]).length).toBeGreaterThan(5);
  await errand.stop('SIGKILL');
  await expect.poll(() => redis.call('keys', 'errand:reports:*').then((keys) => keys.length)).toBeGreaterThan(0);
  await redis.kill();
  await redis.start();
  ({ errand, api } = await startBot());
  for (const job of agents) await expect.poll(() => said(job)).toHaveLength(201);

  // It is emptied again under a running bot, which puts back every open attempt.
  await expect.poll(() => steps.started()).toHaveLength(6);
  await redis.call('flushall');
  await expect.poll(() => redis.call('keys', 'errand:queue:*:lock').then((keys) => keys.length)).toBe(6);
  end.open();

  for (const job of agents) {
    expect(await api.reaches(job, 'done')).toMatchObject({ attempts: job.id === interrupted.id ? 2 : 1 });
    expect(said(job)).toEqual(['Begun', ...numbered('Line', 200).map((line) => `${line} of 200`), 'Finished']);
  }
  for (const job of [...scripts, ...queued].filter(({ id }) => id !== orphan.id)) {
    expect(await api.reaches(job, 'done')).toMatchObject({ attempts: 1 });
    expect(said(job)).toEqual(WHOLE);
  }
  expect(said(orphan)).toEqual(numbered('before', LINES));
  expect(workers[0].scratch.runs()[1]).toMatchObject({ resumed: true, session: interrupted.session_id });
  expect(steps.started()).toHaveLength(9);
  expect(new Set(steps.started()).size).toBe(9);
  for (const { id } of [...agents, ...scripts, ...queued]) {
    const lines = jsonLines(join(scratch.state, 'jobs', `${id}.jsonl`));
    expect(lines.filter(({ text }) => /^(done$|failed: |cancelled$)/.test(text))).toEqual([lines.at(-1)]);
  }
  await expect.poll(() => redis.call('keys', 'errand:*job-*')).toEqual([]);
});

async function setUp(through = async (redis) => redis) {
  const redis = await startRedis();
  const bot = await startRedisBot(redis.url);
  const way = await through(redis);
  const worker = spawnWorker(way.url, 'one');
  await bot.sees('one');
  const steps = stepsIn(bot.scratch);
  const gate = bot.scratch.gate();
  const agent = bot.submit(`[say Begun] ${gate.wait} [say Finished]`);
  const script = bot.submit(steps.work('script', gate));
  await expect.poll(() => [agent, script].map((job) => bot.output(job).length)).toEqual([1, 3]);
  const pids = [worker.scratch.runs()[0].pid, steps.pidOf('script')];
  return { redis, bot, way, worker, steps, gate, agent, script, pids };
}

test('a worker that is cut off stops its jobs first, and cannot change what the bot decided meanwhile', async () => {
  const { bot, way, worker, steps, gate, agent, script, pids } = await setUp(({ port }) => startCable(port));
  way.cut();
  await expect.poll(() => pids.map(isAlive)).toEqual([false, false]);
  expect([agent, script].map((job) => bot.job(job).status)).toEqual(['running', 'running']);
  const orphan = await bot.reaches(script, 'failed');
  await bot.shows(agent, { state: { waitingFor: { for: 'home', worker: 'one' } } });

  way.mend();
  gate.open();
  expect(await bot.reaches(agent, 'done')).toMatchObject({ attempts: 2 });
  expect(bot.output(agent)).toEqual(['Begun', 'Finished']);
  expect(bot.job(script)).toEqual(orphan);
  expect([steps.started(), worker.scratch.runs().length]).toEqual([['script'], 2]);
});

test('a result that a frozen worker brings too late is ignored', async () => {
  const { bot, worker, gate, agent, script } = await setUp();
  worker.child.kill('SIGSTOP');
  try {
    gate.open();
    await bot.reaches(script, 'failed');
    await bot.reaches(agent, 'pending');
  } finally {
    worker.child.kill('SIGCONT');
  }
  await bot.reaches(agent, 'done');
  expect(bot.job(script)).toMatchObject({ status: 'failed', exit_reason: 'orphaned' });
  expect(bot.output(script)).toHaveLength(3);
});

test('a worker that restarts at once kills its strays, and its jobs are settled without waiting', async () => {
  const { bot, worker, steps, gate, agent, script, pids } = await setUp();
  await worker.stop('SIGKILL');
  spawnWorker(bot.core.config.redisUrl, 'one', { scratch: worker.scratch, settings: { worker_timeout: '10m' } });
  expect(await bot.reaches(script, 'failed')).toMatchObject({ exit_reason: 'orphaned' });
  expect(pids.map(isAlive)).toEqual([false, false]);
  gate.open();
  expect(await bot.reaches(agent, 'done')).toMatchObject({ attempts: 2 });
  expect(steps.started()).toEqual(['script']);
});

test('a new machine under an old name does not run a command again, even from a rebuilt queue', async () => {
  const { redis, bot, worker, steps, gate, script } = await setUp();
  await worker.stop('SIGKILL');
  gate.open();
  await redis.call('flushall');
  spawnWorker(redis.url, 'one');
  expect(await bot.reaches(script, 'failed')).toMatchObject({ exit_reason: 'orphaned' });
  expect(steps.started()).toEqual(['script']);
});

test('SIGTERM drains a worker, and what it finishes while the bot is away is collected later', async () => {
  const { bot, worker, steps, gate, agent, script } = await setUp();
  worker.child.kill('SIGTERM');
  await bot.sees('one', { draining: true, running: 2 });
  const late = bot.submit(steps.work('late', gate));
  await bot.shows(late, { state: { waitingFor: { for: 'worker' } } });
  await bot.stop();
  gate.open();
  expect(await worker.exited).toBe(0);

  const returned = Date.now();
  const next = await bot.again();
  for (const job of [agent, script]) {
    const { attempts, started_at, duration_ms } = await next.reaches(job, 'done');
    expect(attempts).toBe(1);
    expect(Date.parse(started_at) + duration_ms).toBeLessThan(returned);
  }
  await next.sees('one', { online: false, running: 0 });
  expect(steps.started()).toEqual(['script']);
});

test('a second signal stops its jobs: the agent continues later, and the script does not', async () => {
  const { bot, worker, gate, agent, script } = await setUp();
  worker.child.kill('SIGTERM');
  await bot.sees('one', { draining: true });
  expect(await worker.stop()).toBe(0);
  expect(await bot.reaches(script, 'failed')).toMatchObject({ exit_reason: 'orphaned' });
  await bot.sees('one', { online: false });
  gate.open();
  worker.again();
  expect(await bot.reaches(agent, 'done')).toMatchObject({ summary: 'Finished', attempts: 2 });
});
