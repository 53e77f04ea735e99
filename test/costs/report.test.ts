import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readRequest } from '../../src/chat/grammar.js';
import { outsideCaller } from '../../src/chat/outside.js';
import { plainText } from '../../src/chat/plain-text.js';
import { DAY, MINUTE } from '../../src/clock.js';
import { costCsv } from '../../src/costs/csv.js';
import { stretchAt } from '../../src/costs/periods.js';
import { costReport, dailySpend } from '../../src/costs/report.js';
import { purgeJob } from '../../src/jobs/controls.js';
import { jobsAndChat } from '../../src/store/migrations/001-jobs-and-chat.js';
import { threadsAtWork } from '../../src/store/migrations/002-threads-at-work.js';
import { startTestBot } from '../support/bot.js';
import { createScratch } from '../support/scratch.js';
import { createTestClock } from '../support/test-clock.js';
import { enter, type TestBot } from './ledger.js';

const NOON = '2027-03-10T12:00:00Z';
const botAt = (time = NOON, timezone = 'UTC', env = {}) =>
  startTestBot({ clock: createTestClock(time), settings: { timezone }, env });
const read = ({ core }: TestBot, text: string) =>
  readRequest(text, { config: core.config, now: core.clock.now(), zone: 'UTC' });

function ask(bot: TestBot, text: string) {
  const reading = read(bot, text);
  if (reading.kind !== 'action') throw new Error(`${text} is a ${reading.kind}`);
  const { message, data } = reading.run(bot.core, outsideCaller(bot.core, 'manual'));
  return { data, text: plainText(message, { now: bot.clock.now(), zone: 'UTC' }) };
}

test.each([
  ['today', 'Asia/Kolkata', '2027-03-10T18:29Z', '2027-03-09T18:30Z', '2027-03-10T18:30Z'],
  ['today', 'Asia/Kathmandu', '2027-03-10T18:15Z', '2027-03-10T18:15Z', '2027-03-11T18:15Z'],
  ['today', 'America/New_York', '2027-03-14T12:00Z', '2027-03-14T05:00Z', '2027-03-15T04:00Z'],
  ['yesterday', 'America/New_York', '2027-11-08T05:00Z', '2027-11-07T04:00Z', '2027-11-08T05:00Z'],
  // Havana skips its midnight in March, and has two in November.
  ['today', 'America/Havana', '2025-03-09T12:00Z', '2025-03-09T05:00Z', '2025-03-10T04:00Z'],
  ['today', 'America/Havana', '2025-11-02T12:00Z', '2025-11-02T04:00Z', '2025-11-03T05:00Z'],
  ['week', 'Europe/Berlin', '2027-03-28T21:59Z', '2027-03-21T23:00Z', '2027-03-28T22:00Z'],
  ['month', 'Pacific/Auckland', '2028-02-29T10:59Z', '2028-01-31T11:00Z', '2028-02-29T11:00Z'],
  ['last_week', 'Europe/Berlin', '2027-03-28T22:00Z', '2027-03-21T23:00Z', '2027-03-28T22:00Z'],
  ['last_month', 'UTC', '2028-03-31T12:00Z', '2028-02-01T00:00Z', '2028-03-01T00:00Z'],
  ['month', 'America/Sao_Paulo', '2028-01-01T02:59Z', '2027-12-01T03:00Z', '2028-01-01T03:00Z'],
] as const)('%s in %s at %s', (period, zone, now, from, to) => {
  expect(stretchAt(period, Date.parse(now), zone)).toEqual({ from: Date.parse(from), to: Date.parse(to) });
});

test('a month is compared with the whole one before, to the millisecond of a half-hour zone', async () => {
  const bot = await botAt('2027-03-31T12:00:00Z', 'Asia/Kolkata');
  enter(bot, '2027-01-31T18:29:59.999Z', 100);
  enter(bot, '2027-01-31T18:30:00.000Z', 1);
  enter(bot, '2027-02-28T18:29:59.999Z', 3);
  enter(bot, '2027-02-28T18:30:00.000Z', 0.1);
  enter(bot, '2027-03-29T18:30:00.000Z', 0.2);
  expect(costReport(bot.core, { period: 'month' })).toMatchObject({ total_usd: 0.3, previous: { total_usd: 4 } });
  expect(dailySpend(bot.core, 3).map(({ date, total_usd }) => [date, total_usd])).toEqual([
    ['2027-03-29', 0],
    ['2027-03-30', 0.2],
    ['2027-03-31', 0],
  ]);
  expect(ask(bot, 'cost last month by type').data).toMatchObject({ total_usd: 4, previous: { total_usd: 100 } });
  const moved = await bot.restart({ settings: { timezone: 'UTC' } });
  expect(costReport(moved.core, { period: 'month' }).total_usd).toBe(0.2);
});

test('the rolled-up totals of any stretch are the sum of its attempts', async () => {
  const bot = await botAt();
  const start = Date.parse('2027-03-01T00:00:00Z');
  const entry = fc.record({
    at: fc.nat(5 * DAY),
    cents: fc.integer({ min: 1, max: 999 }),
    user: fc.constantFrom('A', 'B'),
  });
  const entries = fc.sample(entry, { numRuns: 200, seed: 1 });
  for (const { at, cents, user } of entries) enter(bot, start + at, cents / 100, { user });
  const quarter = fc.nat(5 * 96).map((count) => count * 15 * MINUTE);
  const { ledger } = bot.core.store;
  const property = fc.property(quarter, quarter, (a, b) => {
    const stretch = { from: start + Math.min(a, b), to: start + Math.max(a, b) };
    const inside = entries.filter(({ at }) => start + at >= stretch.from && start + at < stretch.to);
    const sum = (some: typeof entries) => some.reduce((total, { cents }) => total + cents, 0);
    expect(ledger.total(stretch)).toMatchObject({ runs: inside.length, nanos: sum(inside) * 1e7 });
    expect(ledger.spentBy('user', 'A', stretch)).toBe(sum(inside.filter(({ user }) => user === 'A')) / 100);
    expect([...ledger.entries(stretch)]).toHaveLength(inside.length);
  });
  fc.assert(property, { seed: 1 });
});

test('attempts from before there were totals are counted', async () => {
  const scratch = createScratch();
  mkdirSync(scratch.state, { mode: 0o700 });
  const old = new Sqlite(join(scratch.state, 'errand.db'));
  old.exec(`${jobsAndChat}${threadsAtWork}
    INSERT INTO attempts (id, job_id, type, agent, project, started_at, ended_at, cost_usd)
    SELECT value, 'gone', 'session', 'claude', 'app', ${Date.parse(NOON)}, ${Date.parse(NOON)}, 0.01
    FROM json_each('${JSON.stringify([...Array(1200).keys()])}');
    PRAGMA user_version = 2;`);
  old.close();
  const { core } = await startTestBot({ scratch, clock: createTestClock(NOON) });
  expect(costReport(core)).toMatchObject({ total_usd: 12, groups: [{ key: 'claude', runs: 1200 }] });
  expect([...costCsv(core, 'today')]).toHaveLength(1201);
});

test('failed and deleted jobs count, and a follow-up counts once', async () => {
  const bot = await botAt();
  const first = await bot.reaches(bot.submit('[cost 1] first'), 'done');
  const second = await bot.reaches(bot.submit('[cost 0.5] second', { session: first.id }), 'done');
  const failed = await bot.reaches(bot.submit('[cost 2] [say hm] [error broke]'), 'failed');
  const dearest = () => costReport(bot.core).dearest.map(({ id }) => id);
  expect(dearest()).toEqual([failed.id, first.id, second.id]);
  purgeJob(bot.core, failed);
  expect(dearest()).toEqual([first.id, second.id]);
  expect(costReport(bot.core)).toMatchObject({ total_usd: 3.5, runs: 3 });
});

test('a report has the change, bars and the cache hit rate, and says what its dollars are', async () => {
  const bot = await botAt();
  expect(ask(bot, 'cost').text).toBe('No agent ran today.');
  enter(bot, NOON, null, { user: 'carol' });
  expect(ask(bot, 'cost').text).toContain('Cost today: 1K tokens, price unknown');
  expect(ask(bot, 'cost').text).not.toContain('$');

  enter(bot, Date.parse(NOON) - DAY, 8);
  enter(bot, NOON, 7, { user: 'alice', tokens: { input: 0, output: 5, cache_read: 7000, cache_write: 1000 } });
  enter(bot, NOON, 3, { estimated: true, notional: true });
  const { text, data } = ask(bot, 'cost by user');
  expect(text.split('\n')).toEqual([
    '💰 Cost today: ~$10.00 + 1K tokens, price unknown',
    'Up 25% on yesterday ($8.00) · 3 runs · 70% cache hit rate',
    'By user',
    '███████░░░ alice · $7.00 · 1 run',
    '███░░░░░░░ Outside chat · ~$3.00 · 1 run',
    '░░░░░░░░░░ carol · 1K tokens, price unknown · 1 run',
    '~ marks an estimate from list prices ($3.00). $3.00 is notional: it ran on a subscription, and is not billed. ' +
      'To price a model, add it to "prices" in errand.yaml. Days are those of UTC.',
  ]);
  expect(JSON.parse(JSON.stringify(data))).toEqual(costReport(bot.core, { by: 'user' }));

  for (let index = 0; index < 11; index++) enter(bot, NOON, 1, { user: `user${index}` });
  expect(ask(bot, 'cost by user').text).toContain('4 more · $3.00 + 1K tokens, price unknown · 4 runs');
});

test('only a whole request for a report is the command', async () => {
  const bot = await botAt();
  for (const text of [
    'Cost WEEK by User',
    'cost by people this week?',
    'cost --period week --by user',
    'cost week, by=user',
  ]) {
    expect(ask(bot, text).data, text).toMatchObject({ period: 'week', by: 'user' });
  }
  expect(read(bot, 'cost yesterdy')).toMatchObject({ kind: 'near_miss', hint: 'Did you mean "cost yesterday"?' });
  expect(read(bot, 'cots week')).toMatchObject({ kind: 'near_miss', hint: 'Did you mean "cost week"?' });
  const slips = ['by', 'by team', 'week by usr', 'last year', 'last 7 days', 'today week', 'please', 'agent=codex'];
  for (const rest of slips) expect(read(bot, `cost ${rest}`).kind, rest).toBe('near_miss');
  const prompts = ['of the query is too high', 'this migration', 'per user is wrong on the billing page'];
  for (const rest of prompts) expect(read(bot, `cost ${rest}`).kind, rest).toBe('job');
});

test('an export keeps people’s text as text, masks secrets, and leaves an unknown cost empty', async () => {
  const bot = await botAt(NOON, 'Asia/Tokyo', { ANTHROPIC_API_KEY: 'sk-ant-a-secret-of-this-test' });
  const prompts = ['=1+1', ' @SUM(A1)', '- a, "b"\nc', 'a;+1', 'use sk-ant-a-secret-of-this-test'];
  const [job] = prompts.map((prompt, index) => enter(bot, '2027-03-09T15:00:00Z', index ? 10 : null, { prompt }));
  const [header, ...rows] = costCsv(bot.core, 'today');
  expect(header).toMatch(/^date,started_at,job_id,.*,prompt\r\n$/);
  expect(rows[0]).toBe(
    `2027-03-10,2027-03-09T15:00:00.000Z,${job.id},session,claude,,${job.project},,,,,false,false,1000,0,0,0,1,1000,'=1+1\r\n`,
  );
  expect(rows.slice(1, 4).map((row) => row.split(',10,false,false,1000,0,0,0,1,1000,')[1])).toEqual([
    "'@SUM(A1)\r\n",
    `"'- a, ""b"" c"\r\n`,
    `"a;'+1"\r\n`,
  ]);
  expect(rows[4]).toContain(',use ');
  expect(rows[4]).not.toContain('a-secret');
});
