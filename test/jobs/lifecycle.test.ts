import { statSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Refusal } from '../../src/errors.js';
import { cancelJob, resumeJob, retryJob } from '../../src/jobs/controls.js';
import { STATUSES } from '../../src/jobs/job.js';
import { changeJob } from '../../src/jobs/lifecycle.js';
import { ADMIN, startTestBot } from '../support/bot.js';
import { jsonLines } from '../support/scratch.js';

const ALLOWED = [
  'scheduled pending',
  'scheduled cancelled',
  'pending running',
  'pending rate_limited',
  'pending failed',
  'pending cancelled',
  'running done',
  'running failed',
  'running cancelled',
  'running rate_limited',
  'running pending',
  'rate_limited pending',
  'rate_limited cancelled',
  'rate_limited failed',
];
const FINAL = ['done', 'failed', 'cancelled'];
const later = () => ({ scheduledAt: Date.now() + 3_600_000 });

test('a job has every public field and no other, a log and typed events', async () => {
  const bot = await startTestBot();
  const heard = [];
  for (const name of ['job:created', 'job:updated', 'job:output', 'job:completed', 'job:failed'] as const) {
    bot.core.events.on(name, (event) => heard.push([name, event]));
  }
  const gate = bot.scratch.gate();
  gate.open();
  const { id } = await bot.reaches(bot.submit(`${gate.wait} [say Hello]`, { taskId: 'T-7', user: 'ann' }), 'done');

  const time = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
  expect(heard[0]).toMatchObject([
    'job:created',
    { status: 'pending', started_at: null, cost_usd: null, tokens: null },
  ]);
  expect(heard.at(-1)).toEqual([
    'job:completed',
    {
      id: expect.stringMatching(/^job-\d{4}-\d\d-\d\d-(?=.*\d)[a-z\d]{6}$/),
      status: 'done',
      trigger_type: 'manual',
      type: 'session',
      agent: 'claude',
      model: 'claude-opus-5-5',
      project: 'app',
      prompt: `${gate.wait} [say Hello]`,
      user: 'ann',
      session_id: bot.scratch.runs()[0].session,
      parent_id: null,
      forked_from: null,
      schedule: null,
      task_id: 'T-7',
      correlation_id: null,
      worker: null,
      attempts: 1,
      summary: 'Hello',
      error: null,
      exit_reason: 'success',
      exit_code: 0,
      turns: 2,
      duration_ms: expect.any(Number),
      cost_usd: 0.01,
      cost_estimated: false,
      tokens: {
        input: expect.any(Number),
        output: expect.any(Number),
        cache_read: expect.any(Number),
        cache_write: expect.any(Number),
      },
      created_at: time,
      updated_at: time,
      scheduled_at: null,
      started_at: time,
      retry_at: null,
      completed_at: time,
    },
  ]);
  const lines = jsonLines(`${bot.scratch.state}/jobs/${id}.jsonl`);
  expect(new Set(lines.map(({ type }) => type))).toEqual(new Set(['system', 'tool_use', 'tool_result', 'assistant']));
  expect(heard.filter(([name]) => name === 'job:output').map(([, event]) => event.line)).toEqual(lines);
  expect(statSync(bot.scratch.state).mode & 0o777).toBe(0o700);
});

test('any sequence of changes follows the state machine, and a refused one leaves no trace', async () => {
  const bot = await startTestBot({ settings: { concurrency: 0 } });
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...STATUSES), { maxLength: 25 }), (wanted) => {
      const { id } = bot.submit('anything', later());
      let hasRun = false;
      for (const status of wanted) {
        const before = bot.job(id);
        const change = () => changeJob(bot.core, id, { status });
        if (!ALLOWED.includes(`${before.status} ${status}`)) {
          expect(change).toThrow('cannot go');
          expect(bot.job(id)).toEqual(before);
          continue;
        }
        const job = change();
        hasRun ||= status === 'running';
        expect(bot.job(id)).toEqual(job);
        expect(job.started_at !== null).toBe(hasRun);
        expect(job.started_at).toBe(before.started_at ?? job.started_at);
        expect(job.completed_at !== null).toBe(FINAL.includes(status));
      }
    }),
    { seed: 7, numRuns: 200 },
  );
});

test('no sequence of controls revives a final job, or gives one two live successors', async () => {
  const bot = await startTestBot({ settings: { concurrency: 0 } });
  const step = fc.tuple(fc.constantFrom(cancelJob, resumeJob, retryJob), fc.nat());
  fc.assert(
    fc.property(fc.array(step, { maxLength: 15 }), (steps) => {
      const ids = [bot.submit('anything', later()).id];
      for (const [control, pick] of steps) {
        const before = bot.job(ids[pick % ids.length]);
        try {
          const { id } = control(bot.core, before, ADMIN);
          if (id !== before.id) ids.push(id);
        } catch (error) {
          expect(error).toBeInstanceOf(Refusal);
        }
        if (FINAL.includes(before.status)) expect(bot.job(before.id).status).toBe(before.status);
        expect(
          bot.core.store.jobs.children(before.id).filter(({ status }) => !FINAL.includes(status)).length,
        ).toBeLessThan(2);
      }
    }),
    { seed: 8, numRuns: 150 },
  );
});

test('a change stands or falls with the rows that it causes', async () => {
  const bot = await startTestBot();
  const job = bot.submit('anything', later());
  const heard = [];
  bot.core.events.on('job:cancelled', (event) => heard.push(event));
  bot.core.changes.once('job', () => {
    throw new Error('the post could not be stored');
  });
  expect(() => cancelJob(bot.core, job, ADMIN)).toThrow('could not be stored');
  expect(bot.job(job.id)).toEqual(job);
  expect(heard).toEqual([]);
});

test('a running job reads as its row does, after changes that stood and changes that fell', async () => {
  const bot = await startTestBot({ settings: { concurrency: 0 } });
  const { store } = bot.core;
  const { id } = bot.submit('anything', later());
  changeJob(bot.core, id, { status: 'pending' });
  changeJob(bot.core, id, { status: 'running', turns: 1 });
  const fallingChange = () =>
    store.transaction(() => {
      changeJob(bot.core, id, { turns: 99, state: { note: 'never stored' } });
      throw new Error('the post could not be stored');
    });

  expect(fallingChange).toThrow('could not be stored');
  expect(store.jobs.require(id)).toMatchObject({ turns: 1, state: { note: null } });
  store.transaction(() => {
    changeJob(bot.core, id, { turns: 2 });
    expect(fallingChange).toThrow('could not be stored');
    expect(store.jobs.require(id)).toMatchObject({ turns: 2, state: { note: null } });
  });
  changeJob(bot.core, id, { status: 'done' });
  expect([store.jobs.require(id)]).toEqual(store.jobs.withStatus('done'));
});

test('a subscriber that throws, or cancels a job as it starts, upsets nothing', async () => {
  const bot = await startTestBot();
  bot.core.events.on('job:created', () => {
    throw new Error('a faulty subscriber');
  });
  const off = bot.core.events.on('job:updated', ({ id, status }) => {
    if (status !== 'running') return;
    off();
    cancelJob(bot.core, bot.job(id), ADMIN);
  });
  await bot.reaches(bot.submit('[hang]'), 'cancelled');
  await bot.reaches(bot.submit('next'), 'done');
});

test('limits are refused by name', async () => {
  const bot = await startTestBot({ settings: { concurrency: 0 } });
  expect(() => bot.submit('é'.repeat(600_000))).toThrow('limit of 1 MB');
  const fromChat = (user: string) => bot.submit('anything', { user, trigger: 'slack' });
  for (let count = 0; count < 100; count++) fromChat('ann');
  expect(() => fromChat('ann')).toThrow('limit of 100 waiting jobs');
  fromChat('ben');
  bot.core.store.transaction(() => {
    for (let count = 101; count < 10_000; count++) bot.submit('anything', later());
  });
  expect(() => bot.submit('anything')).toThrow('limit of 10,000 waiting jobs');
});
