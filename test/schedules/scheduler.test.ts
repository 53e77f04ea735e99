import { existsSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/clock.js';
import { listSchedules } from '../../src/schedules/list.js';
import { startTestBot, until } from '../support/bot.js';
import { createScratch, script } from '../support/scratch.js';
import { createTestClock } from '../support/test-clock.js';
import { command, finishNextRun, firstSchedule, reachNextRun, timersRun } from './bench.js';

const commands = { ok: { run: ['echo', 'ok'] } };
const configured = (every: string, more = {}) => ({
  commands,
  schedules: { nightly: { every, request: 'run ok', ...more } },
});
const start = (now: string, settings: Record<string, unknown> = { commands }) =>
  startTestBot({ clock: createTestClock(now), settings });

describe('timing', () => {
  test('listing a schedule that has just fallen due changes nothing, and it runs once', async () => {
    const bot = await start('2027-01-06T01:00:00Z', configured('0 2 * * *'));
    const before = bot.core.store.schedules.all();
    bot.clock.jumpTo('2027-01-06T02:00:01Z');
    expect(command(bot, 'schedules').data).toEqual({ schedules: listSchedules(bot.core) });
    expect(bot.core.store.schedules.all()).toEqual(before);

    await bot.reaches(await until(() => bot.jobs()[0]), 'done');
    await timersRun(bot);
    expect(bot.jobs()).toMatchObject([{ trigger_type: 'schedule', schedule: 'nightly' }]);
    expect(firstSchedule(bot)).toMatchObject({ next_run_at: '2027-01-07T02:00:00.000Z', last_status: 'done' });
  });

  test('a restart at 17:12 in São Paulo starts nothing until 21:00 there', async () => {
    const first = await start('2027-01-06T12:00:00-03:00', configured('0 21 * * *', { timezone: 'America/Sao_Paulo' }));
    first.clock.jumpTo('2027-01-06T17:12:00-03:00');
    const bot = await first.restart();
    bot.clock.jumpTo('2027-01-06T20:59:00-03:00');
    await timersRun(bot);
    expect(bot.jobs()).toEqual([]);
    expect((await finishNextRun(bot)).created_at).toMatch(/^2027-01-07T00:00/);
  });

  test.each([
    ['30 2 * * *', '2027-03-13', ['03-13T07:30', '03-14T07:30', '03-15T06:30']],
    ['30 1 * * *', '2027-11-06', ['11-06T05:30', '11-07T05:30', '11-08T06:30']],
    ['month on the 31st at 23:30', '2028-01-15', ['02-01T04:30', '03-01T04:30', '04-01T03:30']],
  ])('%s in New York from %s, with a restart after each run', async (rule, from, expected) => {
    let bot = await start(from, { ...configured(rule, { timezone: 'America/New_York' }), retention: '365d' });
    for (const _ of expected) {
      await finishNextRun(bot);
      bot = await bot.restart();
    }
    expect(bot.jobs().map(({ created_at }) => created_at.slice(5, 16))).toEqual(expected);
  });

  test('after downtime a missed schedule runs once, and keeps its beat', async () => {
    const first = await start('2027-01-06T00:00:00Z');
    const due = Date.parse(command(first, 'every 2h run ok').data.next_run_at);
    await first.stop();
    first.clock.jumpTo(due + 3 * DAY + HOUR);
    let bot = await first.restart();
    await bot.reaches(await until(() => bot.jobs()[0]), 'done');
    bot = await bot.restart();
    await timersRun(bot);
    expect(bot.jobs()).toHaveLength(1);
    expect(Date.parse(firstSchedule(bot).next_run_at)).toBe(due + 3 * DAY + 2 * HOUR);
  });

  test('a wait of 30 days neither fires early nor spins', async () => {
    const bot = await start('2027-01-06T00:00:00Z', configured('30 days'));
    const { wakes } = bot.clock;
    await timersRun(bot);
    bot.clock.jumpTo('2027-02-04T00:00:00Z');
    await timersRun(bot);
    expect(bot.clock.wakes - wakes).toBeLessThan(10);
    expect(bot.jobs()).toEqual([]);
    expect((await finishNextRun(bot)).created_at).toMatch(/^2027-02-05/);
  });

  test('a run that cannot be stored leaves the schedule due, and is made later', async () => {
    const bot = await start('2027-01-06T01:00:00Z', configured('0 2 * * *'));
    bot.core.changes.once('job', () => {
      throw new Error('disk trouble');
    });
    bot.clock.jumpTo('2027-01-06T02:00:00Z');
    await until(() => bot.logged.find(({ msg }) => msg.includes('disk trouble')));
    expect(bot.jobs()).toEqual([]);
    expect(firstSchedule(bot).next_run_at).toBe('2027-01-06T02:00:00.000Z');
    bot.clock.jumpTo('2027-01-06T02:01:00Z');
    await expect.poll(bot.jobs).toMatchObject([{ status: 'done' }]);
  });

  test('what fell due in a pause is not made up for', async () => {
    const bot = await start('2027-01-06T01:00:00Z', configured('0 2 * * *'));
    expect(command(bot, 'pause nightly').data).toMatchObject({ paused_reason: 'requested', next_run_at: null });
    bot.clock.jumpTo('2027-01-09T03:00:00Z');
    await timersRun(bot);
    expect(command(bot, 'unpause NIGHTLY').data.next_run_at).toBe('2027-01-10T02:00:00.000Z');
    await timersRun(bot);
    expect(bot.jobs()).toEqual([]);
  });
});

test('only failures in a row count', async () => {
  const scratch = createScratch();
  const healthy = scratch.gate();
  const check = { run: script('process.exit(fs.existsSync(process.argv[1]) ? 0 : 1)', healthy.path) };
  const bot = await startTestBot({ scratch, settings: { commands: { check } } });
  command(bot, 'every hour run check');
  const counts = [];
  for (const passes of [false, false, true, false]) {
    if (passes) healthy.open();
    else if (existsSync(healthy.path)) rmSync(healthy.path);
    await finishNextRun(bot);
    counts.push(firstSchedule(bot).failures);
  }
  expect(counts).toEqual([1, 2, 0, 1]);
});

test('a run that was retried is unfinished for as long as its retry is', async () => {
  const bot = await start('2027-01-06T00:00:00Z');
  command(bot, `every hour ${bot.scratch.gate().wait}`);
  await reachNextRun(bot);
  const [job] = bot.jobs();
  command(bot, `cancel ${job.id}`);
  await bot.reaches(job, 'cancelled');
  command(bot, `retry ${job.id}`);
  await reachNextRun(bot);
  expect(bot.jobs()).toHaveLength(2);
  expect(firstSchedule(bot).failures).toBe(0);
});

test('a request is checked when its schedule is made, and runs with its options', async () => {
  const bot = await start('2027-01-06T00:00:00Z');
  expect(() => command(bot, 'every 2h agent=cluade fix it')).toThrow('no agent called "cluade"');
  expect(() => command(bot, 'every 2h fix it permissions=full')).toThrow('allows edit at most');
  expect(() => command(bot, 'every 2h session=abc123 fix it')).toThrow('no job abc123');
  expect(listSchedules(bot.core)).toEqual([]);

  command(bot, 'task=T-1 every 2h model=haiku research caching timeout=3m');
  expect(bot.jobs()).toEqual([]);
  expect(await finishNextRun(bot)).toMatchObject({
    type: 'research',
    prompt: 'caching',
    model: 'haiku',
    task_id: 'T-1',
    request: { timeoutMs: 180_000 },
  });
});

describe('errand.yaml', () => {
  test('a change keeps the pause and repeats no run, and a removed schedule goes', async () => {
    let bot = await start('2027-01-06T01:00:00Z', configured('0 2 * * *'));
    await finishNextRun(bot);
    bot = await bot.restart({ settings: configured('every day at 2am') });
    expect(firstSchedule(bot)).toMatchObject({ configured: true, next_run_at: '2027-01-07T02:00:00.000Z' });

    command(bot, 'pause nightly');
    bot = await bot.restart({ settings: configured('not a rule') });
    bot = await bot.restart({ settings: configured('day at 5am', { request: 'hello', model: 'haiku' }) });
    expect(firstSchedule(bot)).toMatchObject({ paused: true, rule_in_words: 'every day at 05:00', problem: null });
    expect(() => command(bot, 'unschedule nightly')).toThrow('Remove it there');
    await bot.reaches(command(bot, 'schedules run nightly').job, 'done');
    expect(bot.jobs()).toMatchObject([{ prompt: 'ok' }, { prompt: 'hello', model: 'haiku' }]);

    command(bot, 'every 2h run ok');
    bot = await bot.restart({ settings: { commands } });
    expect(listSchedules(bot.core)).toMatchObject([{ rule: '2h', configured: false }]);
  });

  test('a run that was missed survives a change of its request', async () => {
    const first = await start('2027-01-06T01:00:00Z', configured('0 2 * * *'));
    await first.stop();
    first.clock.jumpTo('2027-01-06T03:00:00Z');
    const bot = await first.restart({ settings: configured('0 2 * * *', { request: 'hello' }) });
    await expect.poll(bot.jobs).toMatchObject([{ prompt: 'hello', status: 'done' }]);
  });

  test.each([
    [{ every: 'now and then' }, 'is not a rule'],
    [{ every: 'day at 9am or so' }, 'remark'],
    [{ every: '10s' }, 'once a minute'],
    [{ request: 'run okk' }, 'Did you mean ok'],
    [{ request: 'in 2h run ok' }, 'no time of its own'],
    [{ request: 'agent=codex fix it' }, 'codex is not installed'],
  ])('%o is reported, and the others still run', async (fault, reason) => {
    const good = { every: '2h', request: 'run ok' };
    const bot = await start('2027-01-06', { commands, schedules: { good, bad: { ...good, ...fault } } });
    expect(bot.logged.map(({ msg }) => msg).join('\n')).toMatch(
      new RegExp(`schedules.bad .* will not run: .*${reason}`),
    );
    expect(listSchedules(bot.core)[1]).toMatchObject({ problem: expect.stringContaining(reason), next_run_at: null });
    expect(await finishNextRun(bot)).toMatchObject({ schedule: 'good', status: 'done' });
  });
});

describe('at reset', () => {
  test('says so when no reset is known, and for a script', async () => {
    const bot = await start('2027-01-06T00:00:00Z');
    expect(() => command(bot, 'at reset fix it')).toThrow('No reset is known for claude');
    expect(() => command(bot, 'at reset run ok')).toThrow('uses no quota');
    expect(bot.jobs()).toEqual([]);
  });

  test('takes the next window to reset, unless a longer one is used up', async () => {
    const bot = await start('2027-01-06T00:00:00Z');
    const report = (name: string, used: number, reset: string) =>
      bot.core.store.holds.saveWindow('claude', { name, used, resetAt: Date.parse(reset) });
    report('past', 1, '2027-01-05T00:00:00Z');
    report('five_hour', 0.8, '2027-01-06T03:00:00Z');
    report('seven_day', 0.9, '2027-01-09T00:00:00Z');
    expect(command(bot, 'at reset: polish it').job.scheduled_at).toBe('2027-01-06T03:00:00.000Z');
    report('seven_day', 1, '2027-01-09T00:00:00Z');
    expect(command(bot, 'at reset fix it').job.scheduled_at).toBe('2027-01-09T00:00:00.000Z');
  });
});

test('a spent budget does not count against a schedule', async () => {
  const bot = await startTestBot({ settings: { budgets: { monthly: 0 } } });
  command(bot, 'every hour tidy up');
  await finishNextRun(bot);
  expect(bot.jobs()).toMatchObject([{ exit_reason: 'budget' }]);
  expect(firstSchedule(bot).failures).toBe(0);
});
