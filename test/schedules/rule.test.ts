import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readRequest } from '../../src/chat/grammar.js';
import { loadConfig } from '../../src/config/load.js';
import { nextRun, runsFrom } from '../../src/schedules/recurrence.js';
import { readEvery } from '../../src/schedules/rule.js';

// A Wednesday.
const now = Date.parse('2027-01-06T12:00:00Z');
const config = loadConfig({
  cwd: '/nowhere',
  env: { HOME: '/nowhere', TZ: 'UTC' },
  settings: { commands: { test: { run: ['npm', 'test'] } } },
});
const read = (text: string) => readRequest(text, { config, now, zone: 'UTC' });

function ruleOf(text: string) {
  const every = readEvery(text, { now, zone: 'UTC' });
  if (every?.kind !== 'rule') throw new Error(`Not a rule: ${JSON.stringify(every)}`);
  const { recurrence, zone } = every.rule;
  const runs = runsFrom(recurrence, zone, nextRun(recurrence, zone, now), 3);
  return { ...every.rule, rest: every.rest, runs: runs.map((at) => new Date(at).toISOString().slice(5, 16)).join(' ') };
}

describe('rules', () => {
  // biome-ignore format: a table
  test.each([
    ['weekday at 9am', 'every weekday at 09:00', '01-07T09:00 01-08T09:00 01-11T09:00'],
    ['Monday 14:00', 'every Monday at 14:00', '01-11T14:00 01-18T14:00 01-25T14:00'],
    ['mon,thu 9:30', 'every Monday and Thursday at 09:30', '01-07T09:30 01-11T09:30 01-14T09:30'],
    ['tuesday, wed and fridays at 5pm', 'every Tuesday, Wednesday and Friday at 17:00', '01-06T17:00 01-08T17:00 01-12T17:00'],
    ['mon-fri 8:15', 'every weekday at 08:15', '01-07T08:15 01-08T08:15 01-11T08:15'],
    ['sat to mon at 1am', 'every Monday, Saturday and Sunday at 01:00', '01-09T01:00 01-10T01:00 01-11T01:00'],
    ['weekend at 10am', 'every Saturday and Sunday at 10:00', '01-09T10:00 01-10T10:00 01-16T10:00'],
    ['week on friday at 4pm', 'every Friday at 16:00', '01-08T16:00 01-15T16:00 01-22T16:00'],
    ['day at noon', 'every day at 12:00', '01-07T12:00 01-08T12:00 01-09T12:00'],
    ['day at midnight', 'every day at 00:00', '01-07T00:00 01-08T00:00 01-09T00:00'],
    ['day at 9am and 5:30pm', 'every day at 09:00 and 17:30', '01-06T17:30 01-07T09:00 01-07T17:30'],
    ['evening at 7', 'every day at 19:00', '01-06T19:00 01-07T19:00 01-08T19:00'],
    ['night at 2am', 'every day at 02:00', '01-07T02:00 01-08T02:00 01-09T02:00'],
    ['weekday morning at 8', 'every weekday at 08:00', '01-07T08:00 01-08T08:00 01-11T08:00'],
    ['9pm', 'every day at 21:00', '01-06T21:00 01-07T21:00 01-08T21:00'],
    ['month on the 1st at 8am', 'every month on the 1st at 08:00', '02-01T08:00 03-01T08:00 04-01T08:00'],
    ['1st and 15th of the month at 8am', 'every month on the 1st and 15th at 08:00', '01-15T08:00 02-01T08:00 02-15T08:00'],
    ['month on the last day at 6pm', 'every month on the last day at 18:00', '01-31T18:00 02-28T18:00 03-31T18:00'],
    ['month on the 31st at 6pm', "every month on the 31st (or a shorter month's last day) at 18:00", '01-31T18:00 02-28T18:00 03-31T18:00'],
    ['month on the 30th at 6pm', "every month on the 30th (or a shorter month's last day) at 18:00", '01-30T18:00 02-28T18:00 03-30T18:00'],
    ['first monday of the month at 9am', 'every month on the first Monday at 09:00', '02-01T09:00 03-01T09:00 04-05T09:00'],
    ['month on the last sunday at 9am', 'every month on the last Sunday at 09:00', '01-31T09:00 02-28T09:00 03-28T09:00'],
    ['2h', 'every 2 hours', '01-06T14:00 01-06T16:00 01-06T18:00'],
    ['hour', 'every hour', '01-06T13:00 01-06T14:00 01-06T15:00'],
    ['minute', 'every minute', '01-06T12:01 01-06T12:02 01-06T12:03'],
    ['half hour', 'every 30 minutes', '01-06T12:30 01-06T13:00 01-06T13:30'],
    ['other day', 'every 2 days', '01-08T12:00 01-10T12:00 01-12T12:00'],
    ['90 min', 'every 1 hour and 30 minutes', '01-06T13:30 01-06T15:00 01-06T16:30'],
    ['0 2 * * *', 'at 02:00', '01-07T02:00 01-08T02:00 01-09T02:00'],
    ['"*/20 * * * *"', 'every 20 minutes', '01-06T12:20 01-06T12:40 01-06T13:00'],
    ['“0 9 * * MON-FRI”', 'at 09:00, Monday through Friday', '01-07T09:00 01-08T09:00 01-11T09:00'],
    ['`0 0 31 * *`', 'at 00:00, on day 31 of the month', '01-31T00:00 03-31T00:00 05-31T00:00'],
  ])('every %s', (text, words, runs) => {
    for (const joint of [' ', ': ', ', ']) {
      expect(ruleOf(`${text}${joint}poll the feed`)).toMatchObject({ text, words, runs, rest: 'poll the feed' });
    }
  });

  test.each([
    ['day at 9am Europe/Berlin', 'Europe/Berlin', '01-07T08:00'],
    ['day at 9am in Asia/Tokyo', 'Asia/Tokyo', '01-07T00:00'],
    ['day at 9am PST', 'America/Los_Angeles', '01-06T17:00'],
    ['day at 9am UTC+5:30', 'UTC+5:30', '01-07T03:30'],
    ['0 21 * * * America/Sao_Paulo', 'America/Sao_Paulo', '01-07T00:00'],
    ['"0 9 * * *" (Europe/Berlin)', 'Europe/Berlin', '01-07T08:00'],
    ['2h Europe/Berlin', 'Europe/Berlin', '01-06T14:00'],
  ])('every %s has its own zone', (text, zone, first) => {
    const runs = expect.stringMatching(`^${first}`);
    expect(ruleOf(`${text} fix it`)).toMatchObject({ zone, runs, rest: 'fix it' });
  });

  test('a long request is handed on untouched', () => {
    const request = `look at  this:\n${'x '.repeat(5_000)}`;
    expect(ruleOf(`2h ${request}`).rest).toBe(request);
  });
});

describe('in the grammar', () => {
  test.each([
    'every function needs docs',
    'every test in this file is flaky',
    'every second request fails',
    'every day the build gets slower',
    "every monday's report is wrong",
    'every 404 should be logged',
    'every 3 files share a header',
    'every month has 31 days in this code',
    'pause the rollout and tell me why',
    'parse README.md',
    'schedules are stored in the wrong table',
    'at resetting the cache we are slow',
  ])('"%s" is a prompt', (text) => {
    expect(read(text)).toEqual({ kind: 'job', submission: { work: { prompt: text } } });
  });

  test.each([
    ['every', 'Say when and what'],
    ['every 2h', 'Say what should run'],
    ['every 30s run test', 'once a minute'],
    ['every second run test', 'once a minute'],
    ['every 0 min run test', 'once a minute'],
    ['every * * * * * * run test', 'once a minute'],
    ['every 0 9 * * run test', 'five fields'],
    ['every 61 * * * * run test', 'minute: 61'],
    ['every 0 0 30 2 * run test', 'never comes'],
    ['every month on the 32nd at 8am run test', 'no month has'],
    ['every monday run test', 'no time of day'],
    ['every day at 9 run test', '9am or 9pm'],
    ['every day at 25:00 run test', 'not a valid time'],
    ['every friday at midnight run test', 'that day or the next'],
    ['every week run test', 'which day'],
    ['every other monday at 9am run test', 'which weeks'],
    ['every 2 months run test', 'no fixed length'],
    ['every 400 days run test', 'longer than a year'],
    ['every few minutes run test', 'one number'],
    ['every day at 9am IST run test', 'several time zones'],
    ['every day at 9am Europe/Berln run test', 'not a time zone'],
    ['every day at 9am tomorrow run test', 'ambiguous'],
    ['every 2 days at 9am run test', 'narrow it'],
    ['every 2h on weekdays run test', 'narrow it'],
    ['every day at 9am except sunday run test', 'narrow it'],
    ['every 15 min between 9am and 5pm run test', 'narrow it'],
    ['every hour the cache is emptied', 'put a colon'],
    ['every 2h run tset', 'Did you mean test'],
    ['every 2h at 9pm run test', 'narrow it'],
    ['every 2h in 5 min run test', 'Give one rule'],
    ['every 2h status', 'Give one rule'],
    ['pause', '"pause <id>"'],
    ['unschedule it', '"unschedule <id>"'],
    ['at reset', 'at reset:'],
    ['at reset password flow, add a test', 'at reset:'],
    ['at reset, the counter should be zero', 'at reset:'],
  ])('"%s" gets a hint', (text, hint) => {
    expect(read(text)).toMatchObject({ kind: 'near_miss', hint: expect.stringContaining(hint) });
  });

  test('no run of words makes it throw, and every rule that it accepts has a next run', () => {
    const words = 'day mon fri-mon month on the 31st last of at 9am 24:00 2h 0 * */5 L 1#2 " UTC PST and , other night';
    const text = fc.array(fc.constantFrom(...words.split(' ')), { maxLength: 8 }).map((list) => list.join(' '));
    fc.assert(
      fc.property(text, (rule) => {
        const every = readEvery(`${rule} fix it`, { now, zone: 'UTC' });
        if (every?.kind === 'rule') expect(nextRun(every.rule.recurrence, every.rule.zone, now)).toBeGreaterThan(now);
      }),
      { seed: 5, numRuns: 3_000 },
    );
  });
});
