import { expect, test, vi } from 'vitest';
import { watchLimits } from '../../src/executor/watchdog.js';
import { jsonLines, printing } from '../agents/replay.js';
import { people, workbench } from './workbench.js';

/** People who never answer. */
function absent() {
  const signals: AbortSignal[] = [];
  return { signals, ask: (_question, signal) => new Promise(() => signals.push(signal)) };
}

test('a command is shown uncut, and the agent hears the decision', async () => {
  const long = `echo ${'word '.repeat(200)}\n&& rm -r build`;
  const { ask, questions } = people(true, 'Not today');
  const run = workbench().ask(`[ask ${long}] [ask npm publish]`, {}, { ask });
  expect(await run.outcome).toMatchObject({ reason: 'success', denied: ['Bash: npm publish'] });
  expect(run.logs('assistant')).toEqual(['allowed', 'denied: Not today']);
  expect(questions[0]).toEqual({ kind: 'approval', tool: 'Bash', detail: long, rule: `Bash(${long})` });
});

test('a multiple-choice question is a choice, and one left unanswered is not a denied call', async () => {
  const { ask, questions } = people(['B'], ['A', 'C'], 'Nobody answered');
  const run = workbench().ask('[choose A|B] [choose-many A|B|C] [choose X|Y]', {}, { ask });
  expect((await run.outcome).denied).toEqual([]);
  expect(run.logs('assistant')).toEqual(['chose: B', 'chose: A, C', 'denied: Nobody answered']);
  const options = ['A', 'B'].map((label) => ({ label, description: null }));
  expect(questions[0]).toEqual({ kind: 'choice', text: 'Which one?', options, multiple: false });
  expect(questions[1].multiple).toBe(true);
});

test('a read job asks nobody, and neither does a run with nobody to ask', async () => {
  const { ask, questions } = people(true);
  const bench = workbench();
  expect((await bench.ask('[ask make]', { permissions: 'read' }, { ask }).outcome).denied).toEqual(['Bash: make']);
  expect((await bench.ask('[ask make]').outcome).denied).toEqual(['Bash: make']);
  expect(questions).toEqual([]);
});

test("a command that names one of Errand's files is never offered", async () => {
  const bench = workbench();
  const own = bench.moveToWorktree('mine');
  const commands = ['cat ~/.errand/token', 'cp "$HOME/.errand/worktrees/app/new/a" .', 'sh <../../../.env'];
  const { ask, questions } = people(true);
  const prompt = [...commands, `make -C ${own}`].map((command) => `[ask ${command}]`).join();
  expect((await bench.ask(prompt, {}, { ask }).outcome).denied).toEqual(commands.map((each) => `Bash: ${each}`));
  expect(questions.map(({ detail }) => detail)).toEqual([`make -C ${own}`]);
});

test('a wait for people outlasts both limits, which apply again afterwards', async () => {
  const { ask: answer } = people(true);
  const ask = (question) => new Promise((resolve) => setTimeout(() => resolve(answer(question)), 4500));
  const outcome = await workbench().ask('[ask make] [hang]', {}, { ask, timeoutMs: 4000, idleTimeoutMs: 4000 }).outcome;
  expect(outcome).toMatchObject({ reason: 'timeout', answer: 'allowed' });
});

test('the time limit goes on from where it stood', ({ onTestFinished }) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const cutShort = vi.fn();
  const watch = { attempt: { timeoutMs: 1000, idleTimeoutMs: null }, signal: new AbortController().signal };
  const limits = watchLimits(watch, () => 0, cutShort);
  vi.advanceTimersByTime(600);
  limits.stopClocks();
  vi.advanceTimersByTime(60_000);
  limits.startClocks();
  vi.advanceTimersByTime(399);
  expect(cutShort).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(cutShort).toHaveBeenCalledWith('timeout');
});

test.each([
  ['is aborted', (run) => run.abort(), 'stopped'],
  ['dies', (run) => process.kill(run.pid(), 'SIGKILL'), 'error'],
])('a question is withdrawn when the run %s', async (_, end, reason) => {
  const { ask, signals } = absent();
  const run = workbench().ask('[ask make]', {}, { ask });
  await expect.poll(() => signals).toHaveLength(1);
  end(run);
  expect(await run.outcome).toMatchObject({ reason, denied: [] });
  expect(signals[0].aborted).toBe(true);
});

test('a question is withdrawn when the agent takes it back', async () => {
  const request = { subtype: 'can_use_tool', tool_name: 'Bash', input: { command: 'make' } };
  const events = [
    { type: 'control_request', request_id: 'a', request },
    { type: 'control_cancel_request', request_id: 'a' },
  ];
  const { ask, signals } = absent();
  const run = printing('claude', jsonLines(...events), 'sleep 600').ask('Hi', {}, { ask });
  await expect.poll(() => signals[0]?.aborted).toBe(true);
  run.abort();
  await run.outcome;
});

test('a question that cannot be put ends the run with the cause', async () => {
  const ask = () => Promise.reject(new Error('database is locked'));
  const outcome = await workbench().ask('[ask make]', {}, { ask }).outcome;
  expect(outcome).toMatchObject({ reason: 'error', error: expect.stringContaining('database is locked') });
});
