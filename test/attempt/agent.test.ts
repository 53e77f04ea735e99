import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runAttempt } from '../../src/executor/run-attempt.js';
import { after, agentWork, isAlive, workbench } from './workbench.js';

test.each(['- [ ] fix tests', '--help', '/clear', '$(touch x) "é"\n'])(
  '%j goes by stdin, unchanged',
  async (prompt) => {
    const { ask, standInRuns, project } = workbench();
    expect(await ask(prompt).outcome).toMatchObject({ reason: 'success', answer: `Echo: ${prompt}` });
    expect(standInRuns()).toMatchObject([{ prompt, cwd: project, argv: expect.not.arrayContaining([prompt]) }]);
  },
);

test('a session goes on after each limit, and each run has its own cost', async () => {
  const { ask } = workbench();
  const first = await ask('[say begun] [limit-at 2000000000] [limit-no-time] [cost 0.5] [say done]').outcome;
  const second = await ask('Continue', after(first)).outcome;
  const third = await ask('Continue', after(second)).outcome;
  expect([first, second, third]).toMatchObject([
    { setback: { kind: 'limit', retryAt: 2e12, model: null }, answer: 'begun', usage: { costUsd: 0.01 } },
    { setback: { kind: 'limit_no_time', model: null }, usage: { costUsd: 0 } },
    { reason: 'success', answer: 'done', sessionId: first.sessionId, usage: { costUsd: 0.5 } },
  ]);
});

test("the project's level caps the request's, and caps are passed down", async () => {
  const { ask, config, standInRuns } = workbench({ model: 'opus' });
  config.projects.app.permissions = 'read';
  await ask('Hi', { permissions: 'full', maxTurns: 3, budgetUsd: 1.5 }).outcome;
  expect(standInRuns()[0].argv.join(' ')).toMatch(/dontAsk.*--model opus --max-turns 3 --max-budget-usd 1.5/);
});

test("an agent gets the basics, its vendor's variables and its own, and nothing else", async () => {
  const { ask, config, standInRuns } = workbench({ env: { pass: ['GH_TOKEN', 'DISCORD_TOKEN'], set: { CI: '1' } } });
  const handedOn = { ANTHROPIC_API_KEY: 'a', GH_TOKEN: 'b', https_proxy: 'c', SSL_CERT_FILE: 'd' };
  const expected = { ...config.env, ...handedOn, CI: '1', TZ: 'UTC', ERRAND_ATTEMPT_ID: 'the-id' };
  Object.assign(config.env, handedOn, {
    SLACK_BOT_TOKEN: 'e',
    DISCORD_TOKEN: 'f',
    OPENAI_API_KEY: 'g',
    TZ: 'Asia/Tokyo',
  });
  await ask('Hi', {}, { id: 'the-id' }).outcome;
  const { __CF_USER_TEXT_ENCODING: _addedByMacOs, ...env } = standInRuns()[0].env;
  expect(env).toEqual(expected);
});

test('cancelling ends a tool in another process group before the outcome', async () => {
  const { ask, project, read } = workbench();
  const run = ask(`[append ${join(project, 'pids')}]`);
  await expect.poll(() => read('pids')).not.toBe('');
  run.abort();
  expect(await run.outcome).toMatchObject({ reason: 'stopped', error: null, promptKept: true });
  expect([run.pid(), Number.parseInt(read('pids'), 10)].filter(isAlive)).toEqual([]);
});

test('the tools of an agent that is killed are ended too', async () => {
  const { ask, project, read } = workbench();
  const run = ask(`[append ${join(project, 'pids')}]`);
  await expect.poll(() => read('pids')).not.toBe('');
  process.kill(run.pid(), 'SIGKILL');
  expect(await run.outcome).toMatchObject({
    reason: 'error',
    exitCode: 137,
    error: expect.stringContaining('SIGKILL'),
  });
  expect(isAlive(Number.parseInt(read('pids'), 10))).toBe(false);
});

test('an abort after the closing result still yields that result', async () => {
  const run = workbench().ask('[say all done] [linger]');
  await expect.poll(() => run.last('usage')?.usage.costUsd).toBe(0.01);
  run.abort();
  expect(await run.outcome).toMatchObject({ reason: 'success', exitCode: 0, answer: 'all done' });
});

test('silence in the middle of a run is an idle timeout, with a session to resume', async () => {
  const outcome = await workbench().ask('[say so far] [hang]', {}, { idleTimeoutMs: 4000 }).outcome;
  expect(outcome).toMatchObject({
    reason: 'idle_timeout',
    exitCode: 125,
    answer: 'so far',
    sessionId: expect.any(String),
  });
});

test('a death with no closing event is explained from stderr', async () => {
  const error = expect.stringMatching(/exited with code 1 before it finished.\nThe stand-in died/);
  expect(await workbench().ask('[die]').outcome).toMatchObject({ reason: 'error', error, setback: null });
});

test('a prompt that the CLI never reads does no harm', async () => {
  const { ask } = workbench({ command: '/bin/sh', commandArgs: ['-c', 'exit 3', 'cli'] });
  expect(await ask('x'.repeat(2 ** 20)).outcome).toMatchObject({ reason: 'error', exitCode: 3 });
});

test.each([
  ['agent', (bench) => bench.ask('Hi', { agent: 'agnet' }), /no agent called "agnet". Did you mean agent/],
  ['project', (bench) => bench.ask('Hi', {}, { project: 'constructor' }), /no project called "constructor"/],
  ['command', (bench) => bench.start({ kind: 'command', command: 'x', args: [] }), /no command called "x"/],
  ['session', (bench) => bench.ask('Hi', { session: { id: 'latest', meter: null } }), /latest is not a session/],
])('an unknown %s starts nothing', async (_, start, error) => {
  const run = start(workbench());
  expect(await run.outcome).toMatchObject({ reason: 'error', error: expect.stringMatching(error) });
  expect(run.events).toEqual([]);
});

test('a missing CLI and a missing folder come with their remedies', async () => {
  const { ask, project } = workbench({ command: 'no-such-cli' });
  expect((await ask('Hi').outcome).error).toContain('npm install -g @anthropic-ai/claude-code');
  rmSync(project, { recursive: true });
  expect((await ask('Hi').outcome).error).toContain(`${project}, does not exist. Restore it`);
});

test('nothing starts after an abort', async () => {
  const run = workbench().ask('Hi');
  run.abort();
  expect(await run.outcome).toMatchObject({ reason: 'stopped', sessionId: null });
  expect(run.events).toEqual([]);
});

test('a listener that throws ends the run with the cause, and the session is kept', async () => {
  const events = [];
  const attempt = {
    id: 'full-disk',
    jobId: 'job-1',
    project: 'app',
    work: agentWork('[say hi] [hang]'),
    timeoutMs: null,
    idleTimeoutMs: null,
  };
  const outcome = await runAttempt(attempt, workbench().config, {
    signal: new AbortController().signal,
    onEvent(event) {
      if (event.type === 'log') throw new Error('no space left on device');
      events.push(event);
    },
  });
  expect(outcome).toMatchObject({
    reason: 'error',
    error: expect.stringContaining('no space'),
    sessionId: events[1].id,
  });
  expect(isAlive(events[0].process.pid)).toBe(false);
});

test('one prompt scripts each stand-in by its name', async () => {
  const { ask } = workbench({ env: { pass: [], set: { STAND_IN_NAME: 'two' } } });
  const run = ask('[say all] [as one] [say first] [as two] [say second] [as three] [die]');
  expect((await run.outcome).reason).toBe('success');
  expect(run.logs('assistant')).toEqual(['all', 'second']);
});
