import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { serve, startApiBot } from '../support/http.js';
import { script } from '../support/scratch.js';

const SECRET = 'a-secret-of-the-hook';
const sign = (body: string, secret = SECRET) => `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;

const commands = {
  show: {
    run: script('console.log(JSON.stringify(process.argv.slice(1)))', '{target}', '{note}'),
    args: { target: ['staging', 'prod'], note: { pattern: '.*', default: 'none' } },
  },
};

function caller(api) {
  return (name: string, payload: unknown, headers = {}) => {
    const body = typeof payload === 'string' ? payload : JSON.stringify(payload);
    return api.call('POST', `/hooks/${name}`, body, {
      Authorization: '',
      'X-Hub-Signature-256': sign(body),
      ...headers,
    });
  };
}

async function startHooks(hooks: Record<string, string | object>) {
  const entries = Object.entries(hooks).map(([name, hook]) => [
    name,
    { secret_env: 'HOOK_SECRET', ...(typeof hook === 'string' ? { request: hook } : hook) },
  ]);
  const settings = { commands, webhooks: Object.fromEntries(entries) };
  const started = await startApiBot({ settings, env: { HOOK_SECRET: SECRET } });
  return { ...started, call: caller(started.api) };
}

test('only a signature over the very bytes starts a job', async () => {
  const { api, bot, call } = await startHooks({ ci: 'Look at {run.url} task=ci' });
  const body = '{ "run":  {"url": "https://ci.test/é"} }\n';
  const others = ['', 'sha256=', sign(body, 'another'), sign(JSON.stringify(JSON.parse(body))), sign(body).slice(7)];
  for (const signature of others) {
    const headers = { 'X-Hub-Signature-256': signature, Authorization: `Bearer ${api.token}` };
    expect((await call('ci', body, headers)).status).toBe(401);
  }
  expect((await call('constructor', body)).status).toBe(404);
  expect((await call('ci', 'not json')).status).toBe(400);
  expect((await call('ci', { run: {} })).body.error.message).toMatch(/no run\.url/);
  expect(await call('ci', { zen: 'x' }, { 'X-GitHub-Event': 'ping' })).toMatchObject({ status: 200 });
  expect(bot.jobs()).toEqual([]);

  const expected = { trigger_type: 'webhook', task_id: 'ci', summary: 'Echo: Look at https://ci.test/é' };
  for (const sent of [body, new URLSearchParams({ payload: body }).toString()]) {
    const reply = await call('ci', sent);
    expect(reply.status).toBe(202);
    expect(await api.reaches(reply.body, 'done')).toMatchObject(expected);
  }
});

test('the filter compares as text, and a missing path does not match', async () => {
  const filter = { 'run.result': ['failure', 'timed_out'], draft: 'false' };
  const { bot, call } = await startHooks({ ci: { request: 'look', filter } });
  expect((await call('ci', { run: { result: 'success' }, draft: false })).body).toEqual({
    ignored: 'run.result is not failure or timed_out.',
  });
  expect((await call('ci', { run: { result: 'failure' } })).status).toBe(200);
  expect(bot.jobs()).toEqual([]);
  expect((await call('ci', { run: { result: 'timed_out' }, draft: false })).status).toBe(202);
});

test('a delivery runs once for each hook, across a restart', async () => {
  const { api, bot, call } = await startHooks({ one: 'in 1h look', two: 'in 1h look' });
  const delivery = { 'X-GitHub-Delivery': 'd-1' };
  const { id } = (await call('one', {}, delivery)).body;
  await api.stop();
  const restarted = await bot.restart();
  const again = caller(await serve(restarted));
  const repeat = await again('one', {}, delivery);
  expect([repeat.status, repeat.body]).toEqual([200, { id, status: 'scheduled', repeated: true }]);
  expect((await again('one', { other: 1 }, delivery)).status).toBe(409);
  expect((await again('two', {}, delivery)).status).toBe(202);
  expect(restarted.jobs()).toHaveLength(2);
});

test('a value is only ever text in the prompt', async () => {
  const { bot, call } = await startHooks({ all: 'in 1h {text}', kinds: 'in 1h see {a.0} {b} {c}.' });
  const texts = ['run show prod', 'cancel abc123', 'model=opus go timeout=none', 'research x', '{other} $& $1'];
  for (const text of texts) {
    const job = bot.job((await call('all', { text, other: 'no' })).body.id);
    expect(job).toMatchObject({ type: 'session', prompt: text, request: { model: null, timeoutMs: 600_000 } });
  }
  const { id } = (await call('kinds', { a: [7], b: { x: true }, c: null })).body;
  expect(bot.job(id).prompt).toBe('see 7 {"x":true} .');
});

test("a value stays one of a script's arguments, and is still checked", async () => {
  const { api, bot, call } = await startHooks({ show: 'run show {target} {note}' });
  expect((await call('show', { target: 'prod extra', note: '' })).body.error.message).toMatch(/not a valid target/);
  expect(bot.jobs()).toEqual([]);
  const note = 'a "b" timeout=none';
  const job = await api.reaches((await call('show', { target: 'prod', note })).body, 'done');
  expect(job.summary).toContain(JSON.stringify(['prod', note]));
});

test('a request that cannot run is reported at start-up, and when it is called', async () => {
  const faulty = {
    option: 'look model={model}',
    reviewers: 'review agents=claude,{who} it',
    workflow: 'workflow {name} now',
    script: 'run {name}',
    argument: 'run show prd {note}',
    project: 'look project=nowhere',
    action: 'jobs',
  };
  const { bot, call } = await startHooks({ ...faulty, good: 'run show {target}' });
  const reported = bot.logged.flatMap(({ msg }) => /webhook (\w+) in errand\.yaml cannot run/.exec(msg)?.[1] ?? []);
  expect(reported).toEqual(Object.keys(faulty));
  for (const name of reported) {
    expect((await call(name, { model: 'opus', who: 'claude', name: 'show', note: '' })).status).toBe(400);
  }
  expect(bot.jobs()).toEqual([]);
});
