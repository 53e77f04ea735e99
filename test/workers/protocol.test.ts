import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { childEnv } from '../../src/executor/child-env.js';
import { readAs } from '../../src/json.js';
import { orderSchema, reportSchema, timingsOf } from '../../src/workers/protocol.js';
import { replay } from '../agents/replay.js';
import { createScratch } from '../support/scratch.js';

const jobId = 'job-2026-01-01-abc123';
const work = {
  ...{ kind: 'agent', agent: 'claude', prompt: 'Hello', model: null, permissions: 'edit', isWorkflow: false },
  ...{ attachments: [], session: null, maxTurns: null, budgetUsd: null },
};
const attempt = {
  id: `${jobId}.1.0123456789ab`,
  jobId,
  project: 'app',
  workspace: null,
  work,
  timeoutMs: null,
  idleTimeoutMs: null,
};
const read = (change: object, files = []) =>
  readAs(orderSchema, JSON.stringify({ attempt: { ...attempt, ...change }, canAsk: false, files }));

test('an order carries names, and nothing else that it may have been given', () => {
  expect(read({ path: '/tmp', work: { ...work, command: ['sh'], env: { A: 'b' } } }).attempt).toEqual(attempt);
});

test.each([
  { id: '../up' },
  { jobId: `${jobId}/..` },
  { workspace: { name: '../up', forkOf: null } },
  { workspace: { name: 'abc', forkOf: '/etc' } },
  { work: { ...work, attachments: [{ jobId, name: '../up' }] } },
  { work: { ...work, model: '--flag' } },
  { work: { ...work, permissions: 'root' } },
])('an order with %j is refused', (change) => expect(read(change)).toBeNull());

test("a file's name is never a path, in either direction", () => {
  const piece = (name: string) => readAs(reportSchema, JSON.stringify({ kind: 'file', name, offset: 0, data: '' }));
  expect(piece('résumé.txt')).not.toBeNull();
  for (const name of ['..', '.', '', 'a/b', 'a\0']) expect([piece(name), read({}, [name])]).toEqual([null, null]);
});

test.each(['claude', 'gemini', 'codex'])(
  'all that comes of the recorded runs of %s travels unchanged',
  async (driver) => {
    const files = readdirSync(new URL(`../fixtures/transcripts/${driver}`, import.meta.url));
    const names = files.flatMap((file) => /^(.+)\.stdout$/.exec(file)?.[1] ?? []);
    expect(names.length).toBeGreaterThan(5);
    for (const name of names) {
      const run = replay(driver, name, 'exit 1').ask('Hi');
      const last = { kind: 'outcome', ms: 0, outcome: await run.outcome, hasPatch: false };
      const events = run.events
        .filter(({ type }) => type !== 'spawned')
        .map((event) => ({ kind: 'event', ms: 0, event }));
      for (const report of [...events, last])
        expect(readAs(reportSchema, JSON.stringify(report)), name).toEqual(report);
    }
  },
);

test('by default a cut-off worker has killed its jobs before its locks lapse, and is given up within a minute', () => {
  const { root, env } = createScratch();
  const { timeoutMs } = loadConfig({ cwd: root, env }).worker;
  const { beatMs, cutOffMs, lockMs } = timingsOf(timeoutMs);
  const killAfterMs = 5_000;
  expect(cutOffMs + beatMs + killAfterMs).toBeLessThan(lockMs - beatMs);
  expect(lockMs).toBeLessThan(timeoutMs);
  expect(timeoutMs).toBeLessThan(60_000);
});

test('REDIS_URL is checked, masked with its password, and kept from children', () => {
  const { root, env } = createScratch();
  const load = (REDIS_URL: string) => loadConfig({ cwd: root, env: { ...env, REDIS_URL } });
  const config = load('rediss://bot:pass%2Fword-1@127.0.0.1:6380/2');
  expect(config.secrets).toEqual(expect.arrayContaining([config.redisUrl, 'pass/word-1']));
  expect(childEnv(config.env, { pass: ['REDIS_URL'], set: {} })).not.toHaveProperty('REDIS_URL');
  for (const url of ['localhost:6379', 'http://localhost', 'redis://:a/b@localhost'])
    expect(() => load(url)).toThrow('REDIS_URL: Write redis://');
});
