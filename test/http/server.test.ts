import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { spawnErrand } from '../support/bot-process.js';
import { chatEnv, PLATFORMS, startChat, startChatBot } from '../support/chat.js';
import { collect, eventsOf, serve, spawnApiBot, startApiBot } from '../support/http.js';
import { createScratch } from '../support/scratch.js';

test('every route but health, webhooks and signing in needs the token', async () => {
  const { api, bot } = await startApiBot();
  const { paths } = await api.get('/openapi.json');
  const open = new Set();
  for (const [path, operations] of Object.entries(paths)) {
    for (const method of Object.keys(operations)) {
      for (const Authorization of ['', 'Bearer', `Bearer ${api.token}x`, `Basic ${api.token}`]) {
        const reply = await api.call(method.toUpperCase(), path.replace(/\{\w+\}/, 'abc123'), undefined, {
          Authorization,
        });
        if (reply.status !== 401) open.add(path);
      }
    }
  }
  expect([...open].sort()).toEqual(['/api/web/sign-in', '/healthz', '/hooks/{name}']);
  expect(bot.jobs()).toEqual([]);
});

test('a wrong address or method is an error like any other', async () => {
  const { api } = await startApiBot();
  expect(await api.call('GET', '/api/job')).toMatchObject({ status: 404, body: { error: { code: 'not_found' } } });
  const wrong = await api.call('PUT', '/api/jobs');
  expect([wrong.status, wrong.headers.get('Allow')]).toEqual([405, 'POST, GET']);
  const latin1 = await api.request('/api/jobs', { method: 'POST', body: Buffer.from('{"prompt":"é"}', 'latin1') });
  expect((await latin1.json()).error.message).toMatch(/not UTF-8/);
});

test.each([
  ['by its declared length, before any of it is sent', { 'Content-Length': '50000000' }, 0],
  ['without a length, before its end', {}, 2 * 1024 * 1024 + 1],
])('an oversized body is refused %s', async (_, headers, bytes) => {
  const { api } = await startApiBot();
  const sending = request(`${api.url}/api/jobs`, {
    method: 'POST',
    headers: { ...headers, Authorization: `Bearer ${api.token}` },
  });
  sending.flushHeaders();
  sending.write(Buffer.alloc(bytes, ' '));
  const [response] = await once(sending, 'response');
  expect([response.statusCode, await json(response)]).toMatchObject([413, { error: { code: 'too_large' } }]);
  sending.destroy();
});

test('replies fit the OpenAPI document', async () => {
  const schedules = { nightly: { every: '0 2 * * *', request: 'tidy up' } };
  const { api } = await startApiBot({ settings: { schedules } });
  const job = await api.reaches(await api.submit({ prompt: '[cost 0.25]' }), 'done');
  await api.reaches(await api.submit({ prompt: '[limit 3600]' }), 'rate_limited');
  const { paths, components } = await api.get('/openapi.json');
  const validator = (schema) =>
    z.fromJSONSchema(
      JSON.parse(JSON.stringify({ ...schema, $defs: components.schemas }).replaceAll('components/schemas', '$defs')),
    );
  for (const path of ['/api/jobs', '/api/jobs/{id}', '/api/costs', '/api/quota', '/api/schedules', '/healthz']) {
    const described = validator(paths[path].get.responses[200].content['application/json'].schema);
    expect(described.safeParse(await api.get(path.replace('{id}', job.id))).error).toBeUndefined();
    expect(described.safeParse({}).success).toBe(false);
  }
  const body = validator(paths['/api/jobs'].post.requestBody.content['application/json'].schema);
  expect(body.safeParse({ prompt: 'x', timeout: '10m', scheduled_at: '2999-01-01T00:00:00+01:00' }).success).toBe(true);
  expect(body.safeParse({ promt: 'x' }).success).toBe(false);
  expect(paths['/api/jobs'].get.parameters.filter(({ required }) => required)).toEqual([]);
});

test('costs, quota and metrics show what has happened, also before the first scrape', async () => {
  const { api } = await startApiBot();
  await api.reaches(await api.submit({ prompt: '[cost 0.25]' }), 'done');
  await api.reaches(await api.submit({ prompt: '[limit 3600]' }), 'rate_limited');
  expect(await api.get('/api/costs?period=month&by=type')).toMatchObject({
    total_usd: 0.25,
    groups: [{ key: 'session' }],
  });
  expect((await api.call('GET', '/api/costs?by=colour')).body.error.message).toMatch(/^by: Choose from/);

  const quota = await api.get('/api/quota');
  expect(quota).toMatchObject({ agents: [{ name: 'claude', available: false, holds: [{ reset_stated: true }] }] });
  expect((await api.call('POST', '/api/commands', { text: 'quota' })).body.data).toEqual(quota);

  await api.request('/metrics');
  expect((await (await api.request('/metrics')).text()).split('\n')).toEqual(
    expect.arrayContaining([
      'errand_jobs{status="rate_limited"} 1',
      'errand_jobs{status="failed"} 0',
      'errand_agent_available{agent="claude"} 0',
      'errand_jobs_finished_total{status="done",exit_reason="success",agent="claude"} 1',
      'errand_job_cost_usd_total{status="done",exit_reason="success",agent="claude"} 0.25',
    ]),
  );
});

test('health shows each connection, and the reason only with the token', async () => {
  const { chat, bot } = await startChatBot('slack');
  const api = await serve(bot);
  const health = async () => (await fetch(`${api.url}/healthz`)).json();
  await expect.poll(health).toEqual({ status: 'ok', connections: { slack: { state: 'connected' } } });
  chat.setDown(true);
  await expect.poll(health).toEqual({ status: 'degraded', connections: { slack: { state: 'connecting' } } });
  expect((await api.get('/healthz')).connections.slack.detail).toEqual(expect.any(String));
});

test('the built bot keeps a private token, masks it, and takes its address away when it stops', async () => {
  const scratch = createScratch();
  const chat = await startChat('discord');
  const { errand, api } = await spawnApiBot(scratch, chatEnv(chat));
  for (const name of ['api-token', 'api.json']) expect(statSync(join(scratch.state, name)).mode & 0o777).toBe(0o600);

  const job = await api.submit({ prompt: `[say It is ${api.token}]`, task_id: api.token });
  const events = await collect(eventsOf(await api.request(`/api/jobs/${job.id}/stream`)));
  expect(events.at(-1).data).toMatchObject({ summary: 'It is [redacted]' });
  await chat.postShowing(await chat.openedThread(chat.channels.dev), 'It is [redacted]');
  const log = readFileSync(join(scratch.state, 'jobs', `${job.id}.jsonl`), 'utf8');
  expect(JSON.stringify([job, events, log, chat.messages(), errand.printed])).not.toContain(api.token);

  expect(await errand.stop()).toBe(0);
  expect(existsSync(join(scratch.state, 'api.json'))).toBe(false);
  expect((await spawnApiBot(scratch)).api.token).toBe(api.token);
});

// The server replaces the global Request and Response, beside which the SDKs' uploads must go on working.
test.each(PLATFORMS)('the built bot still uploads a long answer to %s', async (name) => {
  const scratch = createScratch();
  const chat = await startChat(name);
  const { api } = await spawnApiBot(scratch, chatEnv(chat));
  const answer = 'word '.repeat(20_000).trim();
  await api.submit({ prompt: `[answer-file ${scratch.file('answer', answer)}]` });
  await expect
    .poll(() => chat.messages().flatMap(({ files }) => files.map(({ content }) => content)))
    .toEqual([answer]);
});

test('a second bot on the same state leaves the address of the first alone', async () => {
  const scratch = createScratch();
  await spawnApiBot(scratch, { ERRAND_API_TOKEN: 'chosen-by-the-admin' });
  expect(await spawnErrand(scratch).exited).toBe(1);
  expect(JSON.parse(readFileSync(join(scratch.state, 'api.json'), 'utf8')).token).toBe('chosen-by-the-admin');
});

test('a port that is taken is one error with the remedy, and chat still works', async () => {
  const scratch = createScratch();
  await (await spawnApiBot(scratch)).errand.stop('SIGKILL');
  const other = createServer().listen(0, '127.0.0.1');
  await once(other, 'listening');
  onTestFinished(() => void other.close());

  const errand = spawnErrand(scratch, { ERRAND_PORT: String(other.address().port) });
  errand.type('still there?');
  await errand.prints('Echo: still there?');
  const errors = errand.printed.stderr.split('\n').filter((line) => line.includes('"error"'));
  expect(errors).toEqual([expect.stringMatching(/is taken.*ERRAND_PORT/)]);
  expect(existsSync(join(scratch.state, 'api.json'))).toBe(false);
});
