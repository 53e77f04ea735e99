import { expect, onTestFinished, test } from 'vitest';
import { createErrand, Refusal } from '../../adapters/library/index.js';
import { chatEnv, startChat } from '../support/chat.js';
import { collect } from '../support/http.js';
import { createScratch } from '../support/scratch.js';

async function embed(scratch = createScratch(), env = {}) {
  const errand = await createErrand({ cwd: scratch.root, env: { ...scratch.env, ...env }, log: () => {} });
  onTestFinished(() => errand.close());
  return errand;
}

async function untilBlocked(errand, { id }) {
  for await (const { type } of errand.logs(id)) if (type === 'tool_use') return;
  throw new Error(`${id} called no tool`);
}

test('a job is submitted, followed, listed and forked, with its events', async () => {
  const errand = await embed();
  const heard = [];
  const lines = [];
  for (const name of ['job:created', 'job:completed', 'job:forked']) errand.on(name, () => heard.push(name));
  const unsubscribe = errand.on('job:output', ({ line }) => lines.push(line));

  const { id } = await errand.submit({ prompt: 'hello', task_id: 'T' });
  const [logged, job] = await Promise.all([collect(errand.logs(id)), errand.wait(id)]);
  unsubscribe();
  expect(job).toMatchObject({ status: 'done', trigger_type: 'manual', summary: 'Echo: hello' });
  expect([await errand.get(id), await errand.wait(id)]).toEqual([job, job]);
  expect(await errand.list({ task_id: 'T' })).toEqual({ jobs: [job], next: null });

  const fork = await errand.wait((await errand.fork(id, { prompt: 'branch' })).id);
  expect(fork).toMatchObject({ forked_from: id, summary: 'Echo: branch' });
  expect(lines).toEqual(logged);
  expect(heard).toEqual(['job:created', 'job:completed', 'job:created', 'job:forked', 'job:completed']);
});

test('a job is cancelled, resumed and retried', async () => {
  const scratch = createScratch();
  const errand = await embed(scratch);
  const gate = scratch.gate();
  const job = await errand.submit({ prompt: `${gate.wait} [say through]` });
  await untilBlocked(errand, job);
  await errand.cancel(job.id);
  expect((await errand.wait(job.id)).status).toBe('cancelled');
  gate.open();
  for (const control of [errand.resume, errand.retry]) {
    expect(await errand.wait((await control(job.id)).id)).toMatchObject({ parent_id: job.id, summary: 'through' });
  }
  expect(scratch.runs().map(({ resumed }) => resumed)).toEqual([false, true, false]);
});

test('bad input rejects with a Refusal that names the field', async () => {
  const errand = await embed();
  await expect(errand.submit({ prompt: 'x', timeout: 5 })).rejects.toThrow(/^timeout: /);
  await expect(errand.list({ state: 'done' })).rejects.toBeInstanceOf(Refusal);
  await expect(errand.wait('abc123')).rejects.toMatchObject({ code: 'not_found' });
  await expect(collect(errand.logs('abc123'))).rejects.toMatchObject({ code: 'not_found' });
  await expect(errand.get(undefined)).rejects.toMatchObject({ code: 'invalid' });
  expect(() => errand.on('job:done', () => {})).toThrow(/job:completed/);
});

test('closing rejects what is still waiting, and the job carries on in the next Errand', async () => {
  const scratch = createScratch();
  const first = await embed(scratch);
  const gate = scratch.gate();
  const job = await first.submit({ prompt: `${gate.wait} [say through]` });
  const waiting = Promise.allSettled([first.wait(job.id), collect(first.logs(job.id))]);
  await untilBlocked(first, job);
  await expect(embed(scratch)).rejects.toThrow(/Another Errand is using/);
  await first.close();
  expect(await waiting).toMatchObject(Array(2).fill({ reason: { message: expect.stringContaining('closed') } }));
  await expect(first.get(job.id)).rejects.toThrow(/closed/);

  gate.open();
  expect(await (await embed(scratch)).wait(job.id)).toMatchObject({ status: 'done', summary: 'through' });
});

test('it connects the platforms that are configured', async () => {
  const chat = await startChat('slack');
  const errand = await embed(createScratch(), chatEnv(chat));
  await errand.submit({ prompt: 'hello' });
  await chat.postShowing(await chat.openedThread(chat.channels.dev), 'Echo: hello');
});
