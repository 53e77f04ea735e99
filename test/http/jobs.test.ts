import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DAY } from '../../src/clock.js';
import { jobSchema } from '../../src/outside/job-schema.js';
import { JOB_ID, startChatBot } from '../support/chat.js';
import { serve, startApiBot } from '../support/http.js';
import { createScratch, script } from '../support/scratch.js';

const LATER = '2999-01-05T09:00:00.000Z';
const commands = { greet: { run: script('console.log(process.argv[1])', '{name}'), args: { name: ['ada', 'bo'] } } };

test('a prompt becomes a job, and is never read for options or command words', async () => {
  const { api, bot } = await startApiBot();
  const prompt = 'cancel model=opus';
  const options = { timeout: '1h30m', idle_timeout: 'none', max_turns: 7, budget: 2.5, permissions: 'read' };
  const reply = await api.call('POST', '/api/jobs', { prompt, task_id: 'T-1', correlation_id: 'c', ...options });
  expect(reply.status).toBe(202);
  expect(reply.headers.get('Location')).toBe(`/api/jobs/${reply.body.id}`);

  const job = await api.reaches(reply.body, 'done');
  expect(jobSchema.strict().parse(job)).toMatchObject({ trigger_type: 'manual', summary: `Echo: ${prompt}` });
  expect(job).toMatchObject({ task_id: 'T-1', correlation_id: 'c' });
  expect(await api.get(`/api/jobs/${job.id.slice(-6)}`)).toEqual(job);
  expect(bot.job(job.id).request).toMatchObject({
    timeoutMs: 5_400_000,
    idleTimeoutMs: null,
    maxTurns: 7,
    budgetUsd: 2.5,
    permissions: 'read',
  });
});

test('parts are joined in a fixed order, and the hash stands for all but the task', async () => {
  const { api, bot } = await startApiBot();
  const job = await api.submit({ prompt_parts: { task: 'D', context: 'C', tools: 'B', system: 'A' } });
  expect(job.prompt).toBe('A\n\nB\n\nC\n\nD');
  expect(bot.job(job.id).request.prefixHash).toBe(createHash('sha256').update('A\n\nB\n\nC').digest('hex'));
  expect(bot.job((await api.submit({ prompt_parts: { task: 'D' } })).id).request.prefixHash).toBeNull();
});

test('a script runs with its arguments', async () => {
  const { api } = await startApiBot({ settings: { commands } });
  expect((await api.reaches(await api.submit({ command: 'greet', args: ['ada'] }), 'done')).summary).toContain('ada');
});

test('bad input names the field, and leaves no job', async () => {
  const { api, bot } = await startApiBot({ settings: { commands } });
  const prompt = 'hello';
  const cases: [unknown, RegExp][] = [
    [{}, /Neither prompt nor prompt_parts/],
    [{ prompt, prompt_parts: { task: 'x' } }, /either prompt or prompt_parts, not both/],
    [{ prompt, command: 'greet' }, /either prompt or command/],
    [{ promt: prompt }, /no field "promt"\. Did you mean prompt\?/],
    [{ prompt: 5 }, /^prompt: Give text/],
    [{ prompt: ' ' }, /^prompt: /],
    [{ prompt_parts: { system: 'x' } }, /^prompt_parts\.task: This is required/],
    [{ prompt_parts: { task: 'x', sytem: 'x' } }, /^prompt_parts: .*"sytem"/],
    [{ prompt, timeout: 600 }, /^timeout: .*unit/],
    [{ prompt, timeout: '600' }, /^timeout: .*unit/],
    [{ prompt, max_turns: 1.5 }, /^max_turns: Give a whole number/],
    [{ prompt, budget: 0 }, /^budget: Give more than 0/],
    [{ prompt, permissions: 'root' }, /^permissions: Choose from: read, edit, full/],
    [{ prompt, scheduled_at: '2999-01-05 09:00' }, /^scheduled_at: .*zone/],
    [{ prompt, scheduled_at: '2999-02-30T09:00:00Z' }, /^scheduled_at: /],
    [{ prompt, scheduled_at: '2001-01-05T09:00:00Z' }, /^scheduled_at: .*has passed/],
    [{ prompt, agent: 'claud' }, /agent called "claud"/],
    [{ prompt, project: 'nowhere' }, /project called "nowhere"/],
    [{ prompt, fix: true }, /agents and fix are for a review/],
    [{ prompt, args: [] }, /^args: /],
    [{ command: 'greet', args: 'ada' }, /^args: Give a list/],
    [{ command: 'greet', args: ['eve'] }, /^args: "eve" is not a valid name/],
    [{ prompt, resume_session_id: 'nonsense' }, /^resume_session_id: "nonsense" is not a session id/],
    [{ command: 'greet', args: ['ada'], type: 'research' }, /^type: /],
    ['{"prompt": ', /not valid JSON/],
    [[], /Give an object/],
  ];
  for (const [body, message] of cases) {
    const error = { code: 'invalid', message: expect.stringMatching(message) };
    expect(await api.call('POST', '/api/jobs', body)).toMatchObject({ status: 400, body: { error } });
  }
  expect(await api.call('POST', '/api/jobs', { prompt, resume_session_id: 'abc123' })).toMatchObject({
    status: 404,
    body: { error: { message: expect.stringMatching(/^resume_session_id: There is no job abc123/) } },
  });
  expect((await api.call('POST', '/api/jobs', { prompt, permissions: 'full' })).status).toBe(403);
  expect((await api.call('POST', '/api/jobs', { prompt: 'x'.repeat(1_100_000) })).status).toBe(413);
  expect(bot.jobs()).toEqual([]);
});

test('a key returns the same job, also at the same moment and after a restart, until it expires', async () => {
  const { api, bot } = await startApiBot();
  const key = { 'Idempotency-Key': 'build-7' };
  const body = { prompt: 'once', scheduled_at: LATER };
  expect((await api.call('POST', '/api/jobs', { ...body, project: 'nowhere' }, key)).status).toBe(400);
  const replies = await Promise.all([1, 2, 3].map(() => api.call('POST', '/api/jobs', body, key)));
  const [{ id }, ...others] = bot.jobs();
  expect(others).toEqual([]);
  expect(replies.map((reply) => [reply.status, reply.body.id])).toEqual(Array(3).fill([202, id]));
  expect(replies.filter(({ headers }) => headers.has('Idempotent-Replayed'))).toHaveLength(2);

  await api.stop();
  const again = await serve(await bot.restart());
  const send = (sent: unknown) => again.call('POST', '/api/jobs', sent, key);
  expect((await send({ scheduled_at: LATER, prompt: 'once' })).body.id).toBe(id);
  expect(await send({ prompt: 'other' })).toMatchObject({ status: 409, body: { error: { code: 'conflict' } } });
  await again.call('DELETE', `/api/jobs/${id}`);
  await again.call('DELETE', `/api/jobs/${id}?purge=true`);
  expect((await send(body)).body.error.message).toMatch(/has been deleted/);
  bot.clock.jumpTo(bot.clock.now() + 31 * DAY);
  expect((await send(body)).status).toBe(202);
});

test('a new key clears out expired ones', async () => {
  const { requestKeys } = (await startApiBot()).bot.core.store;
  requestKeys.remember({ scope: 'a', key: 'old', fingerprint: '' }, 'one', 0, 10);
  expect(requestKeys.find('a', 'old', 5)).toEqual({ fingerprint: '', jobId: 'one' });
  expect(requestKeys.find('b', 'old', 5)).toBeNull();
  requestKeys.remember({ scope: 'a', key: 'new', fingerprint: '' }, 'two', 20, 10);
  expect(requestKeys.find('a', 'old', 5)).toBeNull();
});

test('the list filters and pages, newest first', async () => {
  const { api } = await startApiBot();
  const done = await api.reaches(await api.submit({ prompt: 'now' }), 'done');
  const later = [];
  for (const prompt of ['a', 'b', 'c']) later.unshift(await api.submit({ prompt, scheduled_at: LATER, task_id: 'T' }));
  const first = await api.get('/api/jobs?task_id=T&limit=2');
  const second = await api.get(`/api/jobs?task_id=T&limit=2&cursor=${first.next}`);
  expect([...first.jobs, ...second.jobs]).toEqual(later);
  expect(second.next).toBeNull();

  expect((await api.get('/api/jobs?status=completed&agent=Claude&since=2001-01-01')).jobs).toEqual([done]);
  const sameInstant = new Date(Date.parse(done.created_at) + 7_200_000).toISOString().replace('Z', '%2B02:00');
  expect((await api.get(`/api/jobs?until=${sameInstant}`)).jobs).toEqual([]);
  expect((await api.get(`/api/jobs?since=${sameInstant}`)).jobs).toHaveLength(4);
  for (const query of ['status=dun', 'limit=0', 'limit=x', 'cursor=x', 'since=today', 'stats=done', 'type=a&type=b']) {
    const reply = await api.call('GET', `/api/jobs?${query}`);
    expect([reply.status, reply.body.error.message]).toEqual([400, expect.stringContaining(query.split('=')[0])]);
  }
});

test('a scheduled job is moved, labelled, cancelled and purged', async () => {
  const { api, bot } = await startApiBot();
  const { id } = await api.submit({ prompt: 'later', scheduled_at: LATER, task_id: 'T' });
  const path = `/api/jobs/${id}`;
  const moved = await api.call('PATCH', path, { scheduled_at: '2999-01-05T12:00:00+01:00', task_id: null });
  expect(moved.body).toMatchObject({ status: 'scheduled', scheduled_at: '2999-01-05T11:00:00.000Z', task_id: null });
  expect((await api.call('PATCH', path, { status: 'done' })).status).toBe(400);
  expect((await api.call('DELETE', `${path}?purge=true`)).status).toBe(409);
  expect((await api.call('DELETE', path)).body.status).toBe('cancelled');
  expect((await api.call('DELETE', path)).status).toBe(409);
  expect((await api.call('PATCH', path, { scheduled_at: LATER })).status).toBe(409);
  expect((await api.call('DELETE', `${path}?purge=true`)).status).toBe(204);
  expect((await api.call('GET', path)).body.error.code).toBe('not_found');
  expect(existsSync(bot.core.logs.path(id))).toBe(false);
});

test('resume, retry, fork and a follow-up each return the job that will run', async () => {
  const { api, scratch } = await startApiBot();
  const limited = await api.reaches(
    await api.submit({ prompt: '[limit 3600] [say Back]', task_id: 'T' }),
    'rate_limited',
  );
  const post = async (verb: string, body?: unknown) => {
    const reply = await api.call('POST', `/api/jobs/${limited.id}/${verb}`, body);
    expect(reply.status).toBe(202);
    return reply.body;
  };
  const done = await api.reaches(await post('resume'), 'done');
  expect(done).toMatchObject({ id: limited.id, summary: 'Back' });
  const fork = await api.reaches(await post('fork', { prompt: 'branch' }), 'done');
  expect(fork).toMatchObject({ forked_from: done.id, trigger_type: 'fork', summary: 'Echo: branch', task_id: 'T' });
  await api.reaches(await api.submit({ prompt: 'more', resume_session_id: done.session_id }), 'done');
  expect(scratch.runs().at(-1)).toMatchObject({ resumed: true, session: done.session_id });
  expect(await post('retry')).toMatchObject({ parent_id: done.id, prompt: done.prompt });
});

test('a job that starts over HTTP gets a thread in #dev, and is cancelled with its Slack button', async () => {
  const { chat, bot, admin } = await startChatBot('slack');
  const api = await serve(bot);
  await api.call('POST', '/api/jobs', { prompt: 'refused', project: 'nowhere' });
  const job = await api.submit({ prompt: `tidy up ${bot.scratch.gate().wait}` });
  const thread = await chat.openedThread(chat.channels.dev);
  const card = await chat.cardShowing(thread, 'Running');
  expect(JOB_ID.exec(card.text)[0]).toBe(job.id);
  expect(chat.atHome().map(({ text }) => text)).toEqual([expect.stringContaining('tidy up')]);
  await chat.click(admin, card, 'Cancel');
  await api.reaches(job, 'cancelled');
  await chat.cardShowing(thread, 'Cancelled');
});

test('any chat command runs, and a near miss starts nothing', async () => {
  const { api, bot } = await startApiBot();
  const send = (text: string) => api.call('POST', '/api/commands', { text });
  const { body } = await send('say hello task=T');
  expect(body).toMatchObject({
    text: expect.stringContaining(body.job.id),
    job: { task_id: 'T', prompt: 'say hello' },
  });
  const job = await api.reaches(body.job, 'done');
  expect((await send(`status ${job.id}`)).body).toEqual({
    text: expect.stringContaining('Done'),
    data: { ...job, open_command: expect.stringContaining(job.session_id) },
  });
  expect(await send('stauts')).toMatchObject({
    status: 400,
    body: { error: { code: 'near_miss', message: 'Did you mean "status"?' } },
  });
  expect((await send('cancel abc123')).status).toBe(404);
  expect(bot.jobs()).toHaveLength(1);
});

test("a command's file comes back in the reply", async () => {
  const scratch = createScratch();
  const git = (...args: string[]) => execFileSync('git', args, { cwd: scratch.project, env: scratch.env });
  git('init', '--quiet');
  git('-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '--quiet', '--allow-empty', '-m', 'Begin');
  const settings = { projects: { app: { path: scratch.project, worktrees: true } } };
  const { api } = await startApiBot({ scratch, settings });
  const { id } = await api.reaches(await api.submit({ prompt: '[write notes.txt hello]' }), 'done');
  const { file } = (await api.call('POST', '/api/commands', { text: `diff ${id}` })).body;
  expect(file).toEqual({ name: `${id}.patch`, content: expect.stringContaining('+hello') });
});

test('null and empty values are absent ones, and any ISO 8601 time with a zone will do', async () => {
  const { api } = await startApiBot();
  for (const scheduled_at of ['2999-01-05T09:00Z', '2999-01-05T10:00:00+0100']) {
    const reply = await api.call('POST', '/api/jobs', { prompt: 'later', model: null, timeout: null, scheduled_at });
    expect(reply.body).toMatchObject({ scheduled_at: LATER });
  }
  expect((await api.get('/api/jobs?cursor=&status=')).jobs).toHaveLength(2);
});

test('a script that asks first is confirmed over HTTP', async () => {
  const { api } = await startApiBot({ settings: { commands: { greet: { ...commands.greet, confirm: true } } } });
  const { body: job } = await api.call('POST', '/api/jobs', { command: 'greet', args: ['ada'] });
  expect((await api.call('POST', `/api/jobs/${job.id}/resume`)).body.error.message).toContain('errand confirm');
  await api.call('POST', `/api/jobs/${job.id}/confirm`);
  await api.reaches(job, 'done');
});
