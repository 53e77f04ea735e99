import { expect, test, vi } from 'vitest';
import { resumeJob, runAnyway } from '../../src/jobs/controls.js';
import { ADMIN, startTestBot, until } from '../support/bot.js';
import { script } from '../support/scratch.js';
import { createTestClock } from '../support/test-clock.js';
import { enter, type TestBot } from './ledger.js';

const NOON = '2027-03-10T12:00:00Z';
const botWith = (budgets: object, settings = {}, time = NOON) =>
  startTestBot({ clock: createTestClock(time), settings: { budgets, ...settings } });
const capsGiven = (bot: TestBot) =>
  bot.scratch.runs().map(({ argv }) => {
    const index = argv.indexOf('--max-budget-usd');
    return index < 0 ? null : Number(argv[index + 1]);
  });

test('a budget holds across a restart, spares scripts, and renews at midnight in the configured zone', async () => {
  const settings = { timezone: 'Asia/Kolkata', commands: { test: { run: script('') } } };
  const first = await botWith({ daily: 1 }, settings);
  await first.reaches(first.submit('[cost 0.7] one'), 'done');
  await first.reaches(first.submit('[cost 0.3] two'), 'done');
  const bot = await first.restart();
  expect(bot.submit('three')).toMatchObject({
    status: 'failed',
    exit_reason: 'budget',
    error: expect.stringContaining(
      'The overall daily budget is used up: $1.00 of $1.00. It renews on Thu 11 Mar at 00:00 (Asia/Kolkata).',
    ),
  });
  await bot.reaches(bot.submit({ command: 'test', args: [] }), 'done');

  const tomorrow = bot.submit('four', { scheduledAt: Date.parse('2027-03-10T18:30:00Z') });
  bot.clock.jumpTo('2027-03-10T18:29:00Z');
  expect(bot.submit('five').status).toBe('failed');
  bot.clock.jumpTo('2027-03-10T18:30:00Z');
  await bot.reaches(tomorrow, 'done');
  expect(capsGiven(bot)).toEqual([1, 0.3, 1]);
});

test('of two budgets that are used up, the one that renews last is named', async () => {
  const bot = await botWith({ daily: 5, monthly: 5 }, {}, '2028-02-28T12:00:00Z');
  enter(bot, '2028-02-28T01:00:00Z', 5, { estimated: true, notional: true });
  expect(bot.submit('a').error).toMatch(/monthly budget .* renews on Wed 1 Mar/);
  bot.clock.jumpTo('2028-02-29T23:59:00Z');
  expect(bot.submit('b').status).toBe('failed');
  bot.clock.jumpTo('2028-03-01T00:00:00Z');
  await bot.reaches(bot.submit('c'), 'done');
});

test('people and projects each have their own, and an override replaces only its own term', async () => {
  const users = { RICH: { daily: 100 }, BARRED: { daily: 0 } };
  const projects = { app: { path: 'app' }, docs: { path: 'home' } };
  const budgets = { per_user_daily: 2, per_user_monthly: 10, users, projects: { app: { daily: 6 } } };
  const bot = await botWith(budgets, { projects, defaults: { project: 'app' } });
  enter(bot, NOON, 2, { user: 'ALICE' });
  enter(bot, NOON, 4, { user: 'RICH' });
  const docs = { project: 'docs' };
  expect(bot.submit('a', { user: 'ALICE', ...docs }).error).toContain("This person's daily budget");
  expect(bot.submit('a', { user: 'BARRED', ...docs }).error).toContain('$0.00 of $0.00');
  expect(bot.submit('a', { user: 'BOB' }).error).toContain('The daily budget of the project app');
  for (const user of ['BOB', 'RICH', undefined]) await bot.reaches(bot.submit('a', { user, ...docs }), 'done');
  expect(capsGiven(bot)).toEqual([2, 6, null]);
});

test('a queued job is checked again when it starts, and Run anyway lifts every cap', async () => {
  const bot = await botWith({ daily: 1, per_job: 1 }, { concurrency: 1 });
  const gate = bot.scratch.gate();
  await bot.reaches(bot.submit(`[cost 1] ${gate.wait}`), 'running');
  const queued = await bot.reaches(bot.submit('next'), 'pending');
  gate.open();
  const refused = await bot.reaches(queued, 'failed');
  expect(refused).toMatchObject({ exit_reason: 'budget', attempts: 0 });
  await bot.reaches(runAnyway(bot.core, refused, ADMIN), 'done');
  expect(capsGiven(bot)).toEqual([1, null]);
});

test('budget= lowers per_job and cannot raise it, and later attempts get what is left', async () => {
  const bot = await botWith({ per_job: 5 });
  for (const budgetUsd of [2, 50]) await bot.reaches(bot.submit('a', { budgetUsd }), 'done');
  const partly = await bot.reaches(bot.submit('[cost 4] [say a] [limit 600]'), 'rate_limited');
  await bot.reaches(resumeJob(bot.core, partly, ADMIN), 'done');
  expect(capsGiven(bot)).toEqual([2, 5, 5, 1]);

  const wholly = await bot.reaches(bot.submit('[cost 5] [say a] [limit 600]'), 'rate_limited');
  const stopped = await bot.reaches(resumeJob(bot.core, wholly, ADMIN), 'failed');
  expect(stopped.error).toBe('It has reached its budget of $5.00 (per_job). Resume gives it as much again.');
});

test('reviewers share their review’s cap, and a later step gets only what they left', async () => {
  const bot = await botWith({}, { agents: { second: { driver: 'claude' } } });
  const gate = bot.scratch.gate();
  const work = { type: 'review', prompt: `[cost 2] ${gate.wait} [say NOT APPROVED]` };
  const review = bot.submit(work, { reviewers: ['claude', 'second'], fix: true, budgetUsd: 6 });
  await until(() => bot.scratch.runs().length === 2);
  gate.open();
  const ended = await bot.reaches(review, 'failed');
  expect(capsGiven(bot)).toEqual([3, 3, 2]);
  expect(ended).toMatchObject({ exit_reason: 'budget', cost_usd: 6 });
  expect(ended.error).toContain("its share of the review's budget of $6.00");
});

test.each([
  [{}, false],
  [{ per_job: 5 }, false],
  [{ daily: 5 }, true],
])('with the budgets %j, whether a job reads the ledger is %s', async (budgets, reads) => {
  const bot = await botWith(budgets);
  const spentBy = vi.spyOn(bot.core.store.ledger, 'spentBy');
  await bot.reaches(bot.submit('a'), 'done');
  expect(spentBy.mock.calls.length > 0).toBe(reads);
});
