import { describe, expect, test } from 'vitest';
import { sumTokens } from '../../../src/agents/tokens.js';
import { after, isAlive } from '../../attempt/workbench.js';
import { TOKENS_PER_REPLY } from '../../support/model-server.js';
import { realCli, SETUPS } from './real-cli.js';

const APPEND = 'while echo tick >> ticks; do sleep 0.05; done';
const inAnHour = () => Math.round(Date.now() / 1000) + 3600;

describe.each(SETUPS)('the real %s', (driver) => {
  test('answers, calls a tool, and remembers both in a follow-up', async () => {
    const { ask, server } = await realCli(driver);
    server.script({ shell: 'echo $((6 * 7))' }, { say: 'It is 42 ✓' }, { say: 'As I said.' });
    const run = ask('Work it out', { permissions: 'full' });
    const first = await run.outcome;
    expect(first).toMatchObject({ reason: 'success', exitCode: 0, answer: 'It is 42 ✓', promptKept: true, denied: [] });
    expect(first.usage.turns).toBe(2);
    expect(run.logs('tool_use')).toEqual(['echo $((6 * 7))']);
    expect(run.logs('tool_result').join()).toContain('42');
    expect(run.last('session')).toEqual({ type: 'session', id: first.sessionId, model: expect.any(String) });

    const second = await ask('Say again', after(first)).outcome;
    expect(second).toMatchObject({ answer: 'As I said.', sessionId: first.sessionId });
    expect(second.usage.tokens).toEqual(TOKENS_PER_REPLY);
    expect(server.requests.at(-1).body).toMatch(/Work it out.*It is 42.*Say again/s);
  });

  test('meets a limit on its first request, and goes on afterwards', async () => {
    const { ask, server, cli } = await realCli(driver);
    const reset = inAnHour();
    server.script({ limitUntil: reset }, { say: 'Back again' });
    const limited = await ask('The original task').outcome;
    expect(limited).toMatchObject({ reason: 'error', setback: { kind: 'limit' }, promptKept: cli !== 'gemini' });
    expect(limited.setback.retryAt / 1000 - reset).toBeGreaterThanOrEqual(-1);
    expect(limited.setback.retryAt / 1000 - reset).toBeLessThanOrEqual(60);

    const next = limited.promptKept ? ask('Continue', after(limited)) : ask('The original task');
    expect(await next.outcome).toMatchObject({ reason: 'success', answer: 'Back again' });
    expect(server.requests.at(-1).body).toContain('The original task');
  });

  test('leaves no tool behind when it is cancelled, and can be resumed', async () => {
    const { ask, server, read } = await realCli(driver);
    server.script({ shell: `echo $$ > pid; ${APPEND}` });
    const run = ask('Keep busy', { permissions: 'full' });
    await expect.poll(() => read('ticks')).not.toBe('');
    run.abort();
    const stopped = await run.outcome;
    expect(stopped).toMatchObject({ reason: 'stopped', error: null, promptKept: true });
    expect([run.pid(), Number(read('pid'))].filter(isAlive)).toEqual([]);

    expect(await ask('Continue', after(stopped)).outcome).toMatchObject({ reason: 'success' });
    expect(server.requests.at(-1).body).toContain('Keep busy');
  });

  test('accounts for a first run, a follow-up, and a limited, a cancelled and a killed one', async () => {
    const { ask, server, read } = await realCli(driver);
    const outcomes = [];
    const next = (...replies) => {
      server.script(...replies);
      return ask('Go on', { permissions: 'full', ...(outcomes.length > 0 && after(outcomes.at(-1))) });
    };
    outcomes.push(await next({ shell: 'echo one' }, { say: 'First' }).outcome);
    outcomes.push(await next({ say: 'Second' }).outcome);
    outcomes.push(await next({ shell: 'echo two' }, { limitUntil: inAnHour() }).outcome);

    const cancelled = next({ shell: 'echo three' }, { shell: APPEND });
    await expect.poll(() => read('ticks')).not.toBe('');
    cancelled.abort();
    outcomes.push(await cancelled.outcome);

    const killed = next({ shell: 'echo $$ > pid; sleep 600' });
    await expect.poll(() => read('pid')).not.toBe('');
    if (driver === 'claude') await expect.poll(() => killed.last('usage').usage.costUsd).toBeGreaterThan(0);
    process.kill(-killed.pid(), 'SIGKILL');
    outcomes.push(await killed.outcome);
    expect(isAlive(Number(read('pid')))).toBe(false);
    outcomes.push(await next({ say: 'Last' }).outcome);

    expect(outcomes.map(({ reason }) => reason)).toEqual([
      'success',
      'success',
      'error',
      'stopped',
      'error',
      'success',
    ]);
    const replies = [2, 1, 1, 2, 1, 1];
    expect(outcomes.map(({ usage }) => usage.tokens.output / TOKENS_PER_REPLY.output)).toEqual(replies);
    expect(sumTokens(outcomes.map(({ usage }) => usage.tokens))).toEqual(server.served.tokens);
    const price = outcomes[1].usage.costUsd;
    const costs = replies.map((count) => (driver === 'claude' ? expect.closeTo(count * price, 8) : null));
    expect(outcomes.map(({ usage }) => usage.costUsd)).toEqual(costs);
  });

  test('stops at max_turns', async () => {
    const { ask, server } = await realCli(driver);
    server.script({ shell: 'echo one' }, { shell: 'echo two' }, { hang: true });
    const outcome = await ask('Loop', { permissions: 'full', maxTurns: 2 }).outcome;
    expect(outcome).toMatchObject({ reason: 'max_turns', promptKept: true });
    expect(server.served.replies).toBe(2);
  });

  test('stops at a 401 and says that the key is bad', async () => {
    const { ask, server, config } = await realCli(driver);
    config.env.ANTHROPIC_API_KEY = 'dummy';
    delete config.env.CLAUDE_CODE_OAUTH_TOKEN;
    server.script({ status: 401, message: 'Invalid authentication credentials.' }, { hang: true });
    const error = expect.stringContaining('missing or bad');
    expect(await ask('Hello').outcome).toMatchObject({ reason: 'error', setback: null, error });
  });

  test('says when its session is gone', async () => {
    const { ask, server } = await realCli(driver);
    const session = { id: '99999999-2222-4333-8444-555555555555', meter: null };
    expect(await ask('Hello', { session }).outcome).toMatchObject({
      reason: 'error',
      sessionLost: true,
      sessionId: null,
    });
    expect(server.requests).toEqual([]);
  });
});

test('the real claude stops at its budget', async () => {
  const { ask, server } = await realCli('claude');
  server.script({ shell: 'echo one' }, { shell: 'echo two' }, { shell: 'echo three' });
  const outcome = await ask('Spend', { budgetUsd: 0.001 }).outcome;
  expect(outcome.reason).toBe('budget');
  expect(outcome.usage.tokens).toEqual(server.served.tokens);
});

test('the real claude is given time for a background command, and answers again after it', async () => {
  const { ask, server } = await realCli('claude');
  const background = { tool: 'Bash', input: { command: 'sleep 4', run_in_background: true } };
  server.script(background, { say: 'Started' }, { say: 'Finished' });
  const outcome = await ask('Run it', { permissions: 'full' }).outcome;
  expect(outcome).toMatchObject({ reason: 'success', answer: 'Finished', usage: { tokens: server.served.tokens } });
});

test('the real claude is waited for while a subagent works, and the subagent is paid for', async () => {
  const { ask, server } = await realCli('claude');
  const input = {
    description: 'Look',
    prompt: 'Look around',
    subagent_type: 'general-purpose',
    run_in_background: true,
  };
  server.script({ tool: 'Agent', input });
  const run = ask('Delegate');
  expect(await run.outcome).toMatchObject({ reason: 'success', answer: 'Done.' });
  expect(run.logs('system')).toContain('Subagent: Done.');
  expect((await run.outcome).usage.tokens).toEqual(server.served.tokens);
});

test.each(SETUPS)("the real %s has the project's instructions at the level read", async (driver) => {
  const { ask, write, sent } = await realCli(driver);
  for (const name of ['CLAUDE.md', 'GEMINI.md', 'AGENTS.md']) write(name, 'Always mention pelicans.');
  await ask('Hello', { permissions: 'read' }).outcome;
  expect(sent().includes('Always mention pelicans.')).toBe(true);
});
