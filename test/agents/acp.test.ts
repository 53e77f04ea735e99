import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { after, forkOf, isAlive, PNG, people, workbench } from '../attempt/workbench.js';
import { jsonLines } from '../support/scratch.js';

const STAND_IN = fileURLToPath(new URL('../support/stand-in-acp-agent.mjs', import.meta.url));
const TOKENS = { input: 100, output: 10, cache_read: 30, cache_write: 0 };

const shell = (command: string) => ({ kind: 'execute', title: 'Run', rawInput: { command } });
const on = (kind: string, path: string) => ({ kind, title: `${kind} ${path}`, locations: [{ path }] });

function acp(driver = 'acp', offers = {}) {
  const env = { pass: [], set: { STAND_IN_OFFERS: JSON.stringify(offers) } };
  const bench = workbench({ driver, commandArgs: [STAND_IN], env });
  return {
    ...bench,
    run: (steps: object[], work = {}, fields = {}) => bench.ask(JSON.stringify(steps), work, fields),
    received: (name: string) =>
      jsonLines(join(bench.home, 'acp-requests.jsonl')).filter(({ method }) => method === name),
  };
}

test('an agent that is only configured answers, with its steps, model and usage', async () => {
  const steps = [{ say: 'Let me see' }, { print: 'Banner' }, { use: shell('ls') }, { cost: 0.25 }, { say: 'All done' }];
  const run = acp().run(steps);
  const usage = { costUsd: 0.25, tokens: TOKENS, turns: 2 };
  expect(await run.outcome).toMatchObject({ reason: 'success', exitCode: 0, answer: 'All done', usage });
  expect(['assistant', 'tool_use', 'system'].map(run.logs)).toEqual([['Let me see', 'All done'], ['ls'], ['Banner']]);
  expect(run.last('session').model).toBe('small');
});

describe('sessions', () => {
  test.each(['acp', 'vibe'])('with %s, neither replayed history nor earlier use counts again', async (driver) => {
    const { run } = acp(driver, { runningTotals: driver === 'vibe' });
    const first = await run([{ cost: 1 }, { say: 'First' }]).outcome;
    for (const next of [forkOf, after]) {
      const second = run([{ cost: 0.5 }, { say: 'Second' }], { ...next(first), permissions: 'read' });
      const outcome = await second.outcome;
      expect(outcome).toMatchObject({ reason: 'success', usage: { costUsd: 0.5, tokens: TOKENS } });
      expect(outcome.sessionId === first.sessionId).toBe(next === after);
      expect(second.last('session').id).toBe(outcome.sessionId);
      expect([second.logs('assistant'), second.logs('tool_use')]).toEqual([['Second'], []]);
    }
  });

  test('one that is gone is reported as lost', async () => {
    const outcome = await acp().ask('Hi', after({ sessionId: 's-gone', meter: null })).outcome;
    expect(outcome).toMatchObject({ reason: 'error', sessionLost: true, sessionId: null });
  });

  test('an agent that cannot load or fork says so, and is not prompted', async () => {
    const { ask, received } = acp('acp', { agentCapabilities: {} });
    expect(await ask('Hi').outcome).toMatchObject({ reason: 'success', sessionId: null });
    const earlier = { sessionId: 's-1', meter: null };
    expect(await ask('Hi', after(earlier)).outcome).toMatchObject({ sessionLost: true });
    const error = expect.stringContaining('cannot fork');
    expect(await ask('Hi', forkOf(earlier)).outcome).toMatchObject({ error, sessionId: null, sessionLost: false });
    expect(received('session/prompt')).toHaveLength(1);
  });

  test('the asking mode and the model are chosen, and an unknown model is refused', async () => {
    const { ask, received } = acp();
    await ask('Hi', { model: 'large' }).outcome;
    expect(received('session/set_mode')[0].params.modeId).toBe('default');
    expect(received('session/set_config_option')[0].params).toMatchObject({ configId: 'brain', value: 'large' });
    expect((await ask('Hi', { model: 'huge' }).outcome).error).toContain('It has: small, large.');
  });
});

describe('levels', () => {
  const CALLS = {
    read: on('read', 'a.txt'),
    'read outside': on('read', '../b.txt'),
    edit: on('edit', 'a.txt'),
    'edit outside': on('edit', '../b.txt'),
    'edit a hook': on('edit', '.git/hooks/pre-commit'),
    'edit unnamed': { kind: 'edit' },
    shell: shell('make'),
    unknown: { kind: 'teleport', rawInput: { to: 'Mars' } },
    guarded: on('read', '../.errand/token'),
  };
  const names = Object.keys(CALLS);

  test.each([
    ['read', ['read'], 0],
    ['edit', ['read', 'edit'], 6],
    ['full', names.slice(0, -1), 0],
  ])('%s allows %j unasked', async (permissions, allowed, asked) => {
    const { ask, questions } = people();
    const steps = Object.values(CALLS).map((call) => ({ ask: call }));
    const run = acp().run(steps, { permissions }, { ask });
    const outcome = await run.outcome;
    expect(run.logs('assistant')).toEqual(names.map((name) => (allowed.includes(name) ? 'allow_once' : 'reject_once')));
    expect([outcome.denied.length, questions.length]).toEqual([names.length - allowed.length, asked]);
  });

  test('people see all that a call would do, and a rule covers no more', async () => {
    const bench = acp();
    const { ask, questions } = people(true, true, true);
    const diff = { type: 'diff', path: '../b.txt', newText: 'New text' };
    const calls = [
      shell('make'),
      { kind: 'edit', content: [diff] },
      { name: 'sync', rawInput: { path: 'a', wipe: true } },
    ];
    const steps = calls.map((call) => ({ ask: call }));
    expect((await bench.run(steps, {}, { ask }).outcome).denied).toEqual([]);
    expect(questions).toMatchObject([
      { tool: 'execute', detail: 'make', rule: 'execute(make)' },
      { detail: expect.stringContaining('New text'), rule: `edit(${join(bench.home, 'b.txt')})` },
      { tool: 'sync', rule: expect.stringContaining('"wipe": true') },
    ]);
  });

  test('an agent that edits unasked in a read job is stopped', async () => {
    const outcome = await acp().run([{ use: CALLS.edit }, { hang: true }], { permissions: 'read' }).outcome;
    expect(outcome).toMatchObject({ reason: 'error', error: expect.stringContaining('without asking') });
  });

  test('cancelling withdraws the question and ends the agent', async () => {
    const signals = [];
    const ask = (_question, signal) => new Promise(() => signals.push(signal));
    const run = acp().run([{ ask: CALLS.shell }], {}, { ask });
    await expect.poll(() => signals).toHaveLength(1);
    run.abort();
    expect(await run.outcome).toMatchObject({ reason: 'stopped', promptKept: true, denied: [] });
    expect([signals[0].aborted, isAlive(run.pid())]).toEqual([true, false]);
  });
});

const fail = (code: number, message: string, data?: unknown) => ({ fail: { code, message, data } });
const waits = (kind: string) => ({ reason: 'error', setback: { kind }, promptKept: false, sessionId: null });
const fails = (error: RegExp) => ({ reason: 'error', setback: null, error: expect.stringMatching(error) });

test.each([
  [fail(-31001, 'Rate limit exceeded for mistral (model: devstral).'), waits('limit_no_time')],
  [
    fail(-32603, 'You’ve hit the rate limit for your plan. Upgrade your account or try again later.'),
    waits('limit_no_time'),
  ],
  [
    fail(
      -32603,
      'You’ve hit your team’s API rate limit. Ask a team admin to purchase more credits for higher limits, or try again later.',
    ),
    waits('limit_no_time'),
  ],
  [fail(-32603, 'Internal error', 'You’ve reached your free Grok Build usage limit for now.'), waits('limit_no_time')],
  [fail(-32603, 'Internal error', { details: 'Usage limit reached. Try again in 2 hours.' }), waits('limit')],
  [fail(503, 'Try later'), waits('transient')],
  [fail(-32603, 'Internal error', { details: 'The plugin is broken' }), fails(/The plugin is broken/)],
  [fail(-32000, 'Who are you?'), fails(/sign-in of agent is missing or bad/)],
  [fail(-31004, 'Context too long for mistral (model: devstral).'), fails(/Start a new thread/)],
  [{ stop: 'refusal' }, fails(/refused/)],
  [{ stop: 'max_turn_requests' }, { reason: 'max_turns' }],
  [{ die: true }, fails(/exited with code 3/)],
])('the ending %j is understood', async (step, expected) => {
  expect(await acp().run([step]).outcome).toMatchObject(expected);
});

test.each([
  [{ maxTurns: 2 }, 'max_turns'],
  [{ budgetUsd: 1 }, 'budget'],
])('%j stops the agent', async (cap, reason) => {
  const round = [{ cost: 0.6 }, { use: shell('make') }];
  const outcome = await acp().run([...round, ...round, { hang: true }], cap).outcome;
  expect(outcome).toMatchObject({ reason, promptKept: true, usage: { costUsd: 1.2, turns: 2 } });
});

test('a prompt runs no command and pulls in no outside file, and an image goes as an image', async () => {
  const { ask, attach, write, received } = acp();
  write('../outside.txt', '');
  write('inside.txt', '');
  await ask(' /clear @../outside.txt @inside.txt', { attachments: attach({ 'a.png': PNG }) }).outcome;
  expect(received('session/prompt')[0].params.prompt).toMatchObject([
    { text: 'Message:  /clear @ ../outside.txt @inside.txt' },
    { text: expect.stringContaining('a.png') },
    { text: expect.stringContaining('.errand-outbox') },
    { type: 'image', mimeType: 'image/png', data: PNG.toString('base64') },
  ]);
});

test('an agent that takes a system prompt is told of the outgoing folder there', async () => {
  const { ask, received } = acp('acp', { agentCapabilities: { sessionCapabilities: { systemPrompt: {} } } });
  await ask('Hi').outcome;
  expect(received('session/new')[0].params.systemPrompt.content[0].text).toContain('.errand-outbox');
  expect(received('session/prompt')[0].params.prompt).toEqual([{ type: 'text', text: 'Hi' }]);
});

test.each([
  [
    'grok',
    ['agent', 'stdio'],
    { XAI_API_KEY: 'x', GROK_SANDBOX: 'read-only', GROK_DEFAULT_MODEL: 'm' },
    ['cached_token'],
  ],
  ['vibe', [], { MISTRAL_API_KEY: 'y', VIBE_ACTIVE_MODEL: 'm' }, []],
])('%s is started with its own arguments, variables and sign-in', async (driver, argv, env, signIns) => {
  const authMethods = ['grok.com', 'cached_token'].map((id) => ({ id, name: id }));
  const { ask, config, received } = acp(driver, { modes: ['accept-edits', 'ask'], authMethods });
  Object.assign(config.env, { XAI_API_KEY: 'x', MISTRAL_API_KEY: 'y' });
  expect((await ask('Hi', { permissions: 'read', model: 'm' }).outcome).answer).toBe('Echo: Hi');
  const [request] = received('session/set_mode');
  expect(request).toMatchObject({ argv, env, params: { modeId: 'ask' } });
  expect(Object.keys(request.env).filter((name) => name.endsWith('_API_KEY'))).toHaveLength(1);
  expect(received('authenticate').map(({ params }) => params.methodId)).toEqual(signIns);
});
