import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RedisToBot } from '../../../adapters/redis/to-bot.js';
import { RedisToWorkers } from '../../../adapters/redis/to-workers.js';
import { spawnErrand } from '../../support/bot-process.js';
import { spawnApiBot } from '../../support/http.js';
import { createScratch } from '../../support/scratch.js';
import { silence } from '../../workers/bench.js';
import { configure, spawnWorker, startRedis } from './cluster.js';

const PASSWORD = 'pass/word#of-the-test';
const ENCODED = encodeURIComponent(PASSWORD);

async function runsAJob(url: string, env = {}) {
  const scratch = createScratch({ agent: false });
  configure(scratch, { concurrency: 0 });
  const { errand, api } = await spawnApiBot(scratch, { REDIS_URL: url, ...env });
  const worker = spawnWorker(url, 'one', { env });
  const job = await api.reaches(await api.submit({ agent: 'claude', prompt: `[say It is ${PASSWORD}]` }), 'done');
  expect(job).toMatchObject({ worker: 'one', summary: 'It is [redacted]' });
  expect(worker.scratch.runs()[0].env).not.toHaveProperty('REDIS_URL');
  expect(errand.printed.stderr + worker.printed.stderr).not.toMatch(/of-the-test|"level":"(warn|error)"/);
}

test('with a password', async () => {
  const { port } = await startRedis((port) => ['--port', String(port), '--requirepass', PASSWORD]);
  const wrong = spawnWorker(`redis://:another-password-1@127.0.0.1:${port}`, 'wrong');
  await wrong.prints('Correct the user and password in REDIS_URL', 'stderr');
  expect(wrong.printed.stderr).not.toContain('another-password-1');
  expect(await wrong.stop()).toBe(0);
  await runsAJob(`redis://:${ENCODED}@127.0.0.1:${port}/3`);
});

test("with TLS, and the manual's restricted user", async () => {
  const { root, env } = createScratch();
  const [key, certificate] = ['key.pem', 'certificate.pem'].map((name) => join(root, name));
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], {
    env: { ...env, PATH: process.env.PATH },
    stdio: 'pipe',
  });
  const manual = readFileSync(new URL('../../../docs/workers.md', import.meta.url), 'utf8');
  const user = /^user (errand .*)$/m.exec(manual)[1].replace('PASSWORD', PASSWORD).split(' ');
  const { port } = await startRedis((port) => [
    ...['--port', '0', '--tls-port', String(port), '--tls-auth-clients', 'no'],
    ...['--tls-cert-file', certificate, '--tls-key-file', key, '--user', 'default', 'off', '--user', ...user],
  ]);
  const url = `rediss://errand:${ENCODED}@127.0.0.1:${port}`;
  await spawnWorker(url, 'distrustful').prints('NODE_EXTRA_CA_CERTS', 'stderr');
  await runsAJob(url, { NODE_EXTRA_CA_CERTS: certificate });
});

test('a bot whose Redis is down runs its own jobs, stops cleanly, and finds its workers once Redis is there', async () => {
  const redis = await startRedis();
  await redis.kill();
  const scratch = createScratch();
  const { errand, api } = await spawnApiBot(scratch, { REDIS_URL: redis.url });
  await errand.prints('Errand keeps trying', 'stderr');
  expect(await api.get('/healthz')).toMatchObject({
    status: 'degraded',
    connections: { redis: { state: 'connecting' } },
  });
  expect(await api.reaches(await api.submit({ prompt: 'Hello' }), 'done')).toMatchObject({ worker: null });
  spawnWorker(redis.url, 'one');
  await redis.start();
  await errand.prints('The worker one is online', 'stderr');
  expect(await api.get('/healthz')).toMatchObject({ status: 'ok' });
  const gate = scratch.gate();
  const jobs = [await api.submit({ prompt: gate.wait }), await api.submit({ prompt: 'Hello' })];
  expect(await api.reaches(jobs[1], 'done')).toMatchObject({ worker: 'one' });
  await redis.kill();
  expect(await errand.stop()).toBe(0);
});

test('BullMQ tells the bot of an order whose worker has gone, and does not hand it out again', async () => {
  const { url, call } = await startRedis();
  const worker = { name: 'one', timeoutMs: 2_000 };
  const bot = { connected: vi.fn(), signal: vi.fn(), stalled: vi.fn() };
  const toWorkers = new RedisToWorkers(url, silence);
  onTestFinished(() => toWorkers.close());
  toWorkers.listen(bot);
  await expect.poll(() => bot.connected).toHaveBeenCalled();
  const order = vi.fn(() => new Promise<void>(() => undefined));
  const startWorker = () => {
    const toBot = new RedisToBot(url, worker, silence);
    onTestFinished(() => toBot.close());
    toBot.listen({ order, ruling: vi.fn(), rollCall: vi.fn() });
    return toBot;
  };

  const first = startWorker();
  const jobId = 'job-2026-01-01-abc123';
  const id = `${jobId}.1.0123456789ab`;
  const work = { kind: 'command', command: 'disk', args: [] };
  const attempt = { id, jobId, project: 'app', workspace: null, work, timeoutMs: null, idleTimeoutMs: null };
  await toWorkers.deliver(worker, { attempt, canAsk: false, files: [] }, vi.fn());
  await expect.poll(() => order).toHaveBeenCalled();
  await first.close();
  await expect.poll(() => bot.stalled).toHaveBeenCalledWith(id);
  startWorker();
  await expect.poll(() => call('keys', `*${id}*`)).toEqual([]);
  expect(order).toHaveBeenCalledOnce();
});

test('without REDIS_URL, the bot loads nothing of Redis, and a worker says what it needs', async () => {
  const scratch = createScratch();
  const { errand } = await spawnApiBot(scratch, { NODE_DEBUG: 'esm,module' });
  expect(errand.printed.stderr).toMatch(/node_modules\/better-sqlite3/);
  expect(errand.printed.stderr).not.toMatch(/node_modules\/(bullmq|ioredis)/);
  const worker = spawnErrand(createScratch(), {}, ['worker']);
  expect(await worker.exited).toBe(1);
  expect(worker.printed.stderr).toContain('Set REDIS_URL');
});
