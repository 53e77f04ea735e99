import { describe, expect, test } from 'vitest';
import { after } from '../attempt/workbench.js';
import { jsonLines, printing, replay, transcript } from './replay.js';

const HELLO = 'Hello from the mock model.';
const UNKNOWN_SESSION = { id: '99999999-2222-4333-8444-555555555555', meter: null };
const tokens = (input, output) => ({ input, output, cache_read: 0, cache_write: 0 });
const done = (answer = HELLO) => ({ reason: 'success', exitCode: 0, answer, error: null, setback: null });
const waits = (setback, more = {}) => ({ reason: 'error', setback, ...more });
const fails = (error: RegExp) => ({ reason: 'error', setback: null, error: expect.stringMatching(error) });
const TRANSIENT = waits({ kind: 'transient' });

test.each([
  ['claude', 'tool-denied', { reason: 'success', denied: ['Bash: touch made.txt'] }],
  ['claude', 'limit-overage', done()],
  ['claude', 'rate-limit-recovers', done()],
  ['claude', 'background-task', { ...done(), usage: { costUsd: 0.015, tokens: tokens(3000, 150), turns: 3 } }],
  ['claude', 'subagent', { ...done(), usage: { costUsd: 0.02, tokens: tokens(4000, 200) } }],
  ['claude', 'max-turns', { reason: 'max_turns', usage: { costUsd: 0.01 } }],
  ['claude', 'max-budget', { reason: 'budget', usage: { costUsd: 0.01, tokens: tokens(2000, 100) } }],
  ['claude', 'usage-limit-5h', waits({ kind: 'limit', model: null }, { promptKept: true, answer: '' })],
  ['claude', 'usage-limit-opus', waits({ kind: 'limit', retryAt: 1797986364000, model: 'Opus' })],
  ['claude', 'rate-limit-429-subscription', TRANSIENT],
  ['claude', 'overloaded', TRANSIENT],
  ['claude', 'not-logged-in', fails(/Not logged in.*claude auth login/s)],
  ['claude', 'no-credit', fails(/Credit balance is too low.*Add credit/s)],
  ['claude', 'prompt-too-long', fails(/Prompt is too long.*Start a new thread/s)],
  ['claude', 'sigint', fails(/before it finished/)],
  ['claude', 'root-bypass', { ...fails(/cannot be used with root/), sessionId: null, promptKept: false }],
  ['gemini', 'tool-denied', { reason: 'success', denied: ['run_shell_command: touch made.txt'] }],
  ['gemini', 'rate-limit-recovers', done()],
  ['gemini', 'max-turns', { reason: 'max_turns', exitCode: 53, promptKept: true }],
  ['gemini', 'quota-daily', waits({ kind: 'limit_no_time' }, { promptKept: false, sessionId: null })],
  ['gemini', 'quota-reset-after', waits({ kind: 'limit' })],
  ['gemini', 'overloaded', TRANSIENT],
  ['gemini', 'bad-key', fails(/GEMINI_API_KEY/)],
  ['gemini', 'not-logged-in', fails(/Invalid auth method.*GEMINI_API_KEY/s)],
  ['gemini', 'prompt-too-long', fails(/Start a new thread/)],
  ['gemini', 'stall', { reason: 'error', answer: 'Hello from the ' }],
  ['codex', 'read-only', { reason: 'success', denied: [expect.stringMatching(/^shell: node -e "require/)] }],
  ['codex', 'rate-limit-recovers', done()],
  [
    'codex',
    'usage-limit-weekly',
    waits({ kind: 'limit', retryAt: Date.parse('2026-12-22T19:36Z') }, { promptKept: true }),
  ],
  ['codex', 'rate-limit-429', TRANSIENT],
  ['codex', 'overloaded', TRANSIENT],
  ['codex', 'no-credit', fails(/Quota exceeded.*billing/s)],
  ['codex', 'prompt-too-long', fails(/Start a new thread, or send less/)],
  ['codex', 'sigterm', { ...fails(/exited with code 1 before it finished/), promptKept: true }],
])('%s: %s', async (driver, name, expected) => {
  expect(await replay(driver, name).ask('Hi').outcome).toMatchObject(expected);
});

describe.each(['claude', 'gemini', 'codex'])('%s', (driver) => {
  test('logs a tool call and a whole answer, and reports its session and progress once', async () => {
    const run = replay(driver, 'tool-use').ask('Hi');
    const outcome = await run.outcome;
    const answer = 'The tool call is finished.';
    expect(outcome).toMatchObject({ ...done(answer), usage: { tokens: tokens(2000, 100), turns: 2 } });
    expect(run.logs('tool_use')).toEqual(['echo hello']);
    expect(run.logs('tool_result').map((text) => text.trim())).toEqual(['hello']);
    expect(run.logs('assistant')).toEqual([answer]);
    expect(run.logs('error')).toEqual([]);
    const milestones = run.events.filter(({ type }) => type !== 'log' && type !== 'usage');
    expect(milestones).toMatchObject([
      { type: 'spawned' },
      { type: 'session', id: outcome.sessionId },
      { type: 'progress' },
    ]);
    expect(run.last('usage').usage).toEqual(outcome.usage);
  });

  test('says that a session is lost', async () => {
    const outcome = await replay(driver, 'resume-unknown').ask('Hi', { session: UNKNOWN_SESSION }).outcome;
    expect(outcome).toMatchObject({ ...fails(/context is lost/), sessionLost: true, sessionId: null });
  });

  test('takes an answer that quotes a limit notice for an answer', async () => {
    const notice = "You've hit your 5-hour limit · resets 2am (UTC) 401 ";
    const output = transcript(driver, 'tool-use').replaceAll('"The ', `"${notice}`).replaceAll('"hello', `"${notice}`);
    const outcome = await printing(driver, output).ask('Hi').outcome;
    expect(outcome).toMatchObject(done(`${notice}tool call is finished.`));
  });

  test('delivers the answer of a CLI that stays alive, and ends it', async () => {
    const outcome = await replay(driver, 'tool-use', 'sleep 600').ask('Hi').outcome;
    expect(outcome).toMatchObject(done('The tool call is finished.'));
  });
});

test.each(['claude', 'codex'])('%s is stopped at its first 401', async (driver) => {
  const lines = transcript(driver, 'bad-key').split('\n');
  const upToFirst = lines.slice(0, lines.findIndex((line) => /"api_retry"|Reconnecting/.test(line)) + 1);
  const outcome = await printing(driver, `${upToFirst.join('\n')}\n`, 'sleep 600').ask('Hi').outcome;
  expect(outcome).toMatchObject(fails(/401.*key or sign-in .* is missing or bad/s));
});

test('subtype success with is_error is a failure, even with exit code 0', async () => {
  expect(await replay('claude', 'no-credit', 'exit 0').ask('Hi').outcome).toMatchObject({ reason: 'error' });
});

test("Claude's warning about a window becomes a quota event", async () => {
  const run = replay('claude', 'limit-warning').ask('Hi');
  expect(await run.outcome).toMatchObject(done());
  expect(run.last('quota').windows).toEqual([{ name: 'five_hour', used: 0.9, resetAt: 1797734067000 }]);
});

test('a 2 MB line is parsed whole, and lines that are not events are logged and survived', async () => {
  const answer = '€😀'.repeat(300_000);
  const odd = 'Update available!\nnull\n{"type":"novelty"}\n{"type":"assistant"}\n';
  const run = printing('claude', odd + jsonLines({ type: 'result', result: answer })).ask('Hi');
  expect((await run.outcome).answer === answer).toBe(true);
  expect(run.logs('system')).toEqual(['Update available!', 'Unreadable event: {"type":"assistant"}']);
});

describe('work in the background', () => {
  const init = { type: 'system', subtype: 'init', session_id: UNKNOWN_SESSION.id };
  const tasks = (...types) => ({
    type: 'system',
    subtype: 'background_tasks_changed',
    tasks: types.map((task_type) => ({ task_type })),
  });

  function thenAnswers(task: string, meanwhile: string) {
    const bench = printing(
      'claude',
      jsonLines(init, tasks(task), { type: 'result', result: 'Started' }),
      `${meanwhile}; cat rest`,
    );
    bench.write('rest', jsonLines(tasks(), init, { type: 'result', result: 'Finished' }));
    return bench.ask('Hi');
  }

  test('a subagent is waited for', async () => {
    expect(await thenAnswers('local_agent', 'sleep 4').outcome).toMatchObject(done('Finished'));
  });

  test('cancelling while a subagent works is not a success', async () => {
    const run = thenAnswers('local_agent', 'sleep 600');
    await expect.poll(() => run.logs('assistant')).toEqual(['Started']);
    run.abort();
    expect(await run.outcome).toMatchObject({ reason: 'stopped', answer: 'Started' });
  });

  test('a command is waited for while it is busy, and not while it idles', async () => {
    const work = 'for (const end = Date.now() + 11000; Date.now() < end; );';
    const start = `child_process.spawn(process.execPath, ["-e", "${work}"], { detached: true })`;
    const busy = thenAnswers('local_bash', `'${process.execPath}' -e '${start}'`);
    const untilResult = transcript('claude', 'background-forever').split('\n').slice(0, -4).join('\n');
    const idle = printing('claude', `${untilResult}\n`, 'sleep 600').ask('Hi');
    expect(await idle.outcome).toMatchObject(done());
    expect(await busy.outcome).toMatchObject(done('Finished'));
  });
});

describe('usage is per run', () => {
  test.each(['claude', 'codex'])('%s, resumed', async (driver) => {
    const first = await replay(driver, 'resume-first').ask('Hi').outcome;
    const second = await replay(driver, 'resume').ask('Hi', after(first)).outcome;
    expect(first.usage.tokens).toEqual(tokens(1000, 50));
    expect(second.usage).toEqual(first.usage);
  });

  async function twoRuns(driver, ...outputs: object[][]) {
    const first = await printing(driver, jsonLines(...outputs[0])).ask('Hi').outcome;
    const second = await printing(driver, jsonLines(...outputs[1])).ask('Hi', after(first)).outcome;
    return [first.usage, second.usage];
  }

  test('Codex reports 1,000 tokens and then 1,800', async () => {
    const run = (input_tokens, cached_input_tokens) => [
      { type: 'thread.started', thread_id: UNKNOWN_SESSION.id },
      { type: 'turn.completed', usage: { input_tokens, cached_input_tokens } },
    ];
    const usages = await twoRuns('codex', run(1000, 0), run(1800, 300));
    expect(usages).toMatchObject([{ tokens: { input: 1000 } }, { tokens: { input: 500, cache_read: 300 } }]);
  });

  const claudeRun = (total_cost_usd, inputTokens = 0, input_tokens = 0) => [
    {
      type: 'result',
      session_id: UNKNOWN_SESSION.id,
      total_cost_usd,
      usage: { input_tokens },
      modelUsage: { m: { inputTokens } },
    },
  ];

  test.each([
    ['a running total', claudeRun(1), claudeRun(1.5), 0.5],
    ['a running total, with tokens', claudeRun(1, 100, 100), claudeRun(1.5, 150, 50), 0.5],
    ['its own cost', claudeRun(1), claudeRun(0.5), 0.5],
    ['its own, higher cost', claudeRun(1, 100, 100), claudeRun(1.5, 150, 150), 1.5],
  ])('Claude reports $1.00 and then %s', async (_, first, second, costUsd) => {
    expect(await twoRuns('claude', first, second)).toMatchObject([{ costUsd: 1 }, { costUsd }]);
  });
});
