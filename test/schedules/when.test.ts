import fc from 'fast-check';
import { DateTime, Settings } from 'luxon';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { readWhen } from '../../src/schedules/when.js';

// A Wednesday, 15:00 in Berlin.
const NOW = '2026-12-16T14:00:00Z';

function read(message, now = NOW, zone = 'Europe/Berlin') {
  return readWhen(message.slice(0, 2), message.slice(3), { now: Date.parse(now), zone });
}
const berlin = (time) => DateTime.fromISO(time, { zone: 'Europe/Berlin' }).toMillis();

const TIMES = [
  ['at 2am', '2026-12-17T02:00'],
  ['at 2 AM', '2026-12-17T02:00'],
  ['at 2 a.m.', '2026-12-17T02:00'],
  ['at 2:30pm', '2026-12-17T14:30'],
  ['at 3.30pm', '2026-12-16T15:30'],
  ['at 3pm', '2026-12-17T15:00'],
  ['at around five pm', '2026-12-16T17:00'],
  ['at half past 4pm', '2026-12-16T16:30'],
  ['at quarter to 12pm', '2026-12-17T11:45'],
  ['at 9am my time', '2026-12-17T09:00'],
  ['at 9am CAT', '2026-12-17T07:00Z'],
  ['at 12am', '2026-12-17T00:00'],
  ['at 12pm', '2026-12-17T12:00'],
  ['at 15:01', '2026-12-16T15:01'],
  ['at 18h30', '2026-12-16T18:30'],
  ['at 24:00', '2026-12-17T00:00'],
  ['at 14:30 tomorrow', '2026-12-17T14:30'],
  ['at tomorrow 9am', '2026-12-17T09:00'],
  ['at tomorrow at 9am', '2026-12-17T09:00'],
  ['at 9 tomorrow morning', '2026-12-17T09:00'],
  ['at 5 in the afternoon', '2026-12-16T17:00'],
  ['at 11 tonight', '2026-12-16T23:00'],
  ['at 2am tonight', '2026-12-17T02:00'],
  ['at noon', '2026-12-17T12:00'],
  ['at midnight', '2026-12-17T00:00'],
  ['at midnight tonight', '2026-12-17T00:00'],
  ['at midnight today', '2026-12-17T00:00'],
  ['at 9am on monday', '2026-12-21T09:00'],
  ['at 9am next Monday', '2026-12-21T09:00'],
  ['at 9am, monday', '2026-12-21T09:00'],
  ['at wednesday 9am', '2026-12-23T09:00'],
  ['at wednesday 5pm', '2026-12-16T17:00'],
  ['at next wednesday 5pm', '2026-12-23T17:00'],
  ['at 2am sat', '2026-12-19T02:00'],
  ['at sat 2am', '2026-12-19T02:00'],
  ['at 9am on the 3rd', '2027-01-03T09:00'],
  ['at 9am in 3 days', '2026-12-19T09:00'],
  ['at dec 24 18:00', '2026-12-24T18:00'],
  ['at Thu, December 24th, 2026 at 6 PM', '2026-12-24T18:00'],
  ['at 6pm on 24 dec', '2026-12-24T18:00'],
  ['at 9am jan 5', '2027-01-05T09:00'],
  ['at 9am march 3', '2027-03-03T09:00'],
  ['at 24/12 18:00', '2026-12-24T18:00'],
  ['at 12/24/26 6pm', '2026-12-24T18:00'],
  ['at 3.4.2027 18:00', '2027-04-03T18:00'],
  ['at 2026-12-24 18:00', '2026-12-24T18:00'],
  ['at 2026-12-24T18:00', '2026-12-24T18:00'],
  ['at 2026-12-24T18:00:30.250Z', '2026-12-24T18:00:30.250Z'],
  ['at 2026-12-24T18:00:00-05:00', '2026-12-24T23:00Z'],
  ['at 2026-12-24T18:00+0530', '2026-12-24T12:30Z'],
  ['at 2026-12-24T18:00+09', '2026-12-24T09:00Z'],
  ['at 20261224T180000Z', '2026-12-24T18:00Z'],
  ['at 10am America/New_York', '2026-12-16T15:00Z'],
  ['at 10am in america/new_york', '2026-12-16T15:00Z'],
  ['at 10am (America/Argentina/Buenos_Aires)', '2026-12-17T13:00Z'],
  ['at 9am tomorrow Pacific/Auckland', '2026-12-17T20:00Z'],
  ['at 9am UTC tomorrow', '2026-12-17T09:00Z'],
  ['at 18:00 utc+2', '2026-12-16T16:00Z'],
  ['at 18:00 -03:30', '2026-12-16T21:30Z'],
  ['at 9am PST', '2026-12-16T17:00Z'],
  ['at 9am PT', '2026-12-16T17:00Z'],
  ['at 9am Tokyo time', '2026-12-17T00:00Z'],
  ['in 90 min', '2026-12-16T16:30'],
  ['in 1h30m', '2026-12-16T16:30'],
  ['in 1h30', '2026-12-16T16:30'],
  ['in 1.5 hours', '2026-12-16T16:30'],
  ['in 1 hour and 30 minutes', '2026-12-16T16:30'],
  ['in an hour and a half', '2026-12-16T16:30'],
  ['in two and a half hours', '2026-12-16T17:30'],
  ['in an hour', '2026-12-16T16:00'],
  ['in half an hour', '2026-12-16T15:30'],
  ['in twenty five minutes', '2026-12-16T15:25'],
  ['in about ten minutes', '2026-12-16T15:10'],
  ['in 2 hours from now', '2026-12-16T17:00'],
  ['in 2 hours time', '2026-12-16T17:00'],
  ["in 2 hours' time", '2026-12-16T17:00'],
  ['in 30s', '2026-12-16T15:00:30'],
  ['in 2 days', '2026-12-18T15:00'],
  ['in 3d', '2026-12-19T15:00'],
  ['in 2 days at 9am', '2026-12-18T09:00'],
  ['in a week', '2026-12-23T15:00'],
  ['in 2 months', '2027-02-16T15:00'],
];

describe('a time', () => {
  test.each(TIMES)('%s', (words, expected) => {
    const at = berlin(expected);
    expect(read(words)).toEqual({ kind: 'time', at, rest: '' });
    for (const separator of [' ', ', ', ': ', '\n', '. ', ' - ']) {
      expect(read(`${words}${separator}run test`)).toEqual({ kind: 'time', at, rest: 'run test' });
    }
  });

  test('a day is 24 hours, but a clock time follows the clocks', () => {
    const now = '2027-03-27T11:00:00Z';
    expect(read('in 1 day', now).at).toBe(berlin('2027-03-28T13:00'));
    expect(read('at noon tomorrow', now).at).toBe(berlin('2027-03-28T12:00'));
  });

  test('an offset settles a time that comes twice', () => {
    expect(read('at 2:30am UTC+1', '2026-10-24T20:00:00Z').at).toBe(Date.parse('2026-10-25T01:30Z'));
  });
});

test.each([
  ['at 9am', 'march through the tests'],
  ['at 9am', 'march 3 tests through CI'],
  ['at 9am', 'may I have a report'],
  ['at 9am', '3 may fail, so rerun them'],
  ['at 2am', 'sat solver benchmarks'],
  ['at 2am on sat', 'solver benchmarks'],
  ['at 2am', 'sun position tests'],
  ['at 9am', "monday's report needs a summary"],
  ['at 9am', 'today’s failures'],
  ['at 9am,', 'tomorrow is the release, so check it'],
  ['at 9am:', 'monday report'],
  ['at 9am', 'the 3rd test needs a look'],
  ['at 9am', 'on the 3rd shard run the tests'],
  ['at 9am', '1/2 of the tests need a rerun'],
  ['at 9am', '3 tests need fixing'],
  ['at 9am', '10:30 is hard-coded, fix it'],
  ['at 9am', 'cat the log'],
  ['at 9am', 'AST parser needs work'],
  ['at 9am', 'UK translations need a review'],
  ['at 9am', 'friday is release day, so check it'],
  ['at 9am', 'central config needs a look'],
  ['at 9am', 'src/time.ts needs tests'],
  ['at 9am', '-1 is returned, find out why'],
  ['at 9am', 'morning report for the team'],
  ['at 9am', 'daily report for the team'],
  ['at 9am', '(if green) deploy'],
  ['at 9am', ':tada: announce it'],
  ['at 9am', '--model opus fix it'],
  ['at 9am', 'in the auth module,  fix\n  this  \n'],
  ['at 9am dec 24', '2000 rows need deleting'],
  ['in 5 min', '3 tests need fixing'],
  ['in 5 min', '2 days of logs need reading'],
  ['in 5 min', 'a second pass'],
  ['in 5 min', 'time the build'],
  ['in 1 hour', '30 second timeouts need raising'],
  ['in 1 hour,', '10 minutes of logs need reading'],
  ['in 2 days', 'at least add a test'],
  ['in 2 days', 'at 3 places add the check'],
])('%s keeps the request "%s"', (words, rest) => {
  expect(read(`${words} ${rest}`)).toEqual({ ...read(words), kind: 'time', rest });
});

test.each([
  'in the auth module, rename x',
  'at least add a test',
  'in 3 files, rename x',
  'at line 30 fix the typo',
  'in 2024 we moved to ESM',
  'at 3 places the check is missing',
  'at 2 different points it logs twice',
  'at 1000 requests a second it falls over',
  'at 100% zoom the menu breaks',
  'at 1,000 rows it slows down',
  'at one point it worked',
  'at about 3 places it leaks',
  'at 80 columns wrap the help',
  'at 16:9 the layout breaks',
  'at 1.2.3 the API changed',
  'at 3f2a9c1 the build broke',
  "at monday's meeting we agreed to drop it",
  'at night the cron job fails',
  'at midnight-build.ts add a test',
  'in a second pass, tidy the names',
  'in 3d mode the labels overlap',
  'in 24 hour format the clock is wrong',
  'in 5 minutes of logs there are 9 errors',
  "in 2 days' logs find the crash",
  'in 10ms steps, poll the lock',
  'in 2 modules, rename x',
  'in 5h3ll.ts fix the typo',
  'in a file of its own, add it',
  'in ',
  'at ',
])('"%s" is an ordinary prompt', (message) => {
  expect(read(message)).toBeNull();
});

test.each([
  ['at 5', /ambiguous.*5am or 5pm/],
  ["at 5 o'clock", /ambiguous.*5am or 5pm/],
  ['at half past two', /ambiguous.*2:30am or 2:30pm/],
  ['at 5 tomorrow', /ambiguous.*5am or 5pm/],
  ['at 1430', /ambiguous.*14:30/],
  ['at 930', /ambiguous.*9:30am or 9:30pm/],
  ['at 03/04', /ambiguous.*month/],
  ['at 9am 03/04', /ambiguous.*month/],
  ['at tomorrow', /no time of day/],
  ['at 2026-12-24', /no time of day/],
  ['at midnight friday', /ambiguous.*start or the end/],
  ['at 9am IST', /ambiguous.*Europe\/Berlin/],
  ['at 9am CST', /ambiguous.*Europe\/Berlin/],
  ['at 9am jul 1 PST', /ambiguous.*America\/Los_Angeles/],
  ['at 9am Europe/Berln', /not a time zone/],
  ['at 9am UTC+25', /not a time zone/],
  ['at 9am next week', /one day/],
  ['at monday dec 24 9am', /is a Thursday/],
  ['at 2027-03-28 02:30', /does not exist.*skip/],
  ['at 2027-10-31 02:30', /twice.*UTC\+2 or UTC\+1/],
  ['at 25:00', /not a valid time/],
  ['at 9:75', /not a valid time/],
  ['at 13am', /not a valid time/],
  ['at feb 30', /no such day/],
  ['at feb 30 9am', /no such day/],
  ['at 2027-13-01 09:00', /no such day/],
  ['at 9am today', /past/],
  ['at 9am yesterday', /past/],
  ['at dec 15 9am', /past/],
  ['at 2020-01-01T00:00Z', /past/],
  ['in 0 min', /past/],
  ['at 2028-01-01 09:00', /more than a year/],
  ['at feb 29 9am', /more than a year/],
  ['in 400 days', /more than a year/],
  ['in 2 years', /more than a year/],
  ['in 99999999999999999999 days', /more than a year/],
  ['in 5', /ambiguous.*unit/],
  ['in a few minutes', /ambiguous.*unit/],
  ['in 5-10 min', /ambiguous.*unit/],
])('"%s" is a problem that says %s', (words, message) => {
  expect(read(`${words} run test`)).toEqual({
    kind: 'problem',
    message: expect.stringMatching(message),
    rest: 'run test',
  });
});

test('a bare clock time is refused on the night that the clocks skip it, and not the morning after', () => {
  expect(read('at 2:30am', '2027-03-27T20:00:00Z').message).toMatch(/skip/);
  expect(read('at 2:30am', '2027-03-28T01:10:00Z').at).toBe(berlin('2027-03-29T02:30'));
});

test('a zone option that is no zone is refused by name', () => {
  expect(() => read('at 2am', NOW, 'Mars/Olympus')).toThrow(/Mars\/Olympus.*IANA/);
});

describe("the process's own zone", () => {
  afterEach(() => {
    vi.unstubAllEnvs();
    Settings.resetCaches();
  });

  test.each([
    ['Pacific/Kiritimati', -840],
    ['America/St_Johns', 210],
  ])('changes nothing when it is %s', (zone, offset) => {
    vi.stubEnv('TZ', zone);
    expect(new Date(NOW).getTimezoneOffset()).toBe(offset);
    expect(TIMES.map(([words]) => read(words).at)).toEqual(TIMES.map(([, expected]) => berlin(expected)));
  });
});

test('any coming minute is read back from how it is written, in any zone', () => {
  const formats = ['yyyy-MM-dd HH:mm', "yyyy-MM-dd'T'HH:mmZZ", 'LLL d h:mma', "h:mm a 'on' d LLLL yyyy z"];
  const cases = fc.record({
    now: fc.integer({ min: Date.UTC(2025, 0) / 60_000, max: Date.UTC(2030, 0) / 60_000 }),
    ahead: fc.integer({ min: 1, max: 300 * 24 * 60 }),
    zone: fc.constantFrom(...Intl.supportedValuesOf('timeZone')),
    format: fc.constantFrom(...formats),
    request: fc.string(),
  });
  fc.assert(
    fc.property(cases, ({ now, ahead, zone, format, request }) => {
      const time = DateTime.fromMillis((now + ahead) * 60_000, { zone, locale: 'en' });
      fc.pre(time.getPossibleOffsets().length === 1);
      const rest = `fix ${request}`;
      const result = readWhen('at', `${time.toFormat(format)} ${rest}`, { now: now * 60_000, zone });
      expect(result).toEqual({ kind: 'time', at: time.toMillis(), rest });
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('whatever is typed, the request is the end of it and a time is still to come', () => {
  const word = fc.oneof(fc.constantFrom(...TIMES.flatMap(([words]) => words.split(' '))), fc.string({ maxLength: 4 }));
  fc.assert(
    fc.property(fc.constantFrom('at', 'in'), fc.array(word), (command, words) => {
      const message = [command, ...words].join(' ');
      const result = read(message);
      if (result) expect(message.endsWith(result.rest)).toBe(true);
      if (result?.kind === 'time') expect(result.at).toBeGreaterThan(Date.parse(NOW));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
