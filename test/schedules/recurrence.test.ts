import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/clock.js';
import { nextRun, runsFrom } from '../../src/schedules/recurrence.js';
import { readEvery } from '../../src/schedules/rule.js';

const cron = (pattern: string) => ({ kind: 'calendar' as const, patterns: [pattern] });
const runs = (pattern: string, zone: string, after: number, count: number) =>
  runsFrom(cron(pattern), zone, nextRun(cron(pattern), zone, after), count);
const local = (at: number, zone: string) => DateTime.fromMillis(at, { zone });

// biome-ignore format: a table
test.each([
  ['30 2 * * *', '2027-03-13T00:00Z', ['13 02:30 -5', '14 03:30 -4', '15 02:30 -4']],
  ['30 1 * * *', '2027-03-13T00:00Z', ['13 01:30 -5', '14 01:30 -5', '15 01:30 -4']],
  ['30 2 * * *', '2027-11-06T00:00Z', ['06 02:30 -4', '07 02:30 -5', '08 02:30 -5']],
  ['30 1 * * *', '2027-11-06T00:00Z', ['06 01:30 -4', '07 01:30 -4', '08 01:30 -5']],
  ['30 1 * * *', '2027-11-07T06:10Z', ['08 01:30 -5']],
  ['30 2 * * *', '2027-03-14T07:10Z', ['14 03:30 -4']],
  ['30 * * * *', '2027-11-07T05:00Z', ['07 01:30 -4', '07 01:30 -5', '07 02:30 -5']],
])('%s in New York after %s', (pattern, after, expected) => {
  const zone = 'America/New_York';
  const found = runs(pattern, zone, Date.parse(after), expected.length);
  expect(found.map((at) => local(at, zone).toFormat('dd HH:mm Z'))).toEqual(expected);
});

/** Moments within two days of a change of the clocks: by an hour, by half of one, and at midnight. */
const nearChange = fc
  .tuple(
    fc.constantFrom(
      ['America/New_York', '2027-03-14T07:00Z'],
      ['America/New_York', '2027-11-07T06:00Z'],
      ['Europe/Berlin', '2027-03-28T01:00Z'],
      ['Europe/Berlin', '2027-10-31T01:00Z'],
      ['Australia/Lord_Howe', '2027-04-03T15:00Z'],
      ['Australia/Lord_Howe', '2027-10-02T15:30Z'],
      ['America/Santiago', '2027-04-04T03:00Z'],
      ['America/Santiago', '2027-09-05T04:00Z'],
    ),
    fc.oneof(fc.integer({ min: -2 * DAY, max: 2 * DAY }), fc.integer({ min: -2 * HOUR, max: 2 * HOUR })),
  )
  .map(([[zone, change], away]) => ({ zone, after: Date.parse(change) + away }));
const settings = { seed: 5, numRuns: 150 };

test('a time of day comes once a day, from wherever it is asked', () => {
  fc.assert(
    fc.property(nearChange, fc.constantFrom(0, 1, 2, 3, 12, 23), fc.nat(59), ({ zone, after }, hour, minute) => {
      const pattern = `${minute} ${hour} * * *`;
      const week = runs(pattern, zone, after - 3 * DAY, 7);
      const firstDay = DateTime.fromISO(local(week[0], zone).toISODate(), { zone: 'utc' });
      week.forEach((at, index) => {
        const wall = local(at, zone).setZone('utc', { keepLocalTime: true }).toMillis();
        const late = wall - firstDay.plus({ days: index, hours: hour, minutes: minute }).toMillis();
        // It is late only by what the clocks have just skipped.
        expect([0, (local(at, zone).offset - local(at - HOUR, zone).offset) * MINUTE]).toContain(late);
      });
      expect(nextRun(cron(pattern), zone, after)).toBe(week.find((at) => at > after));
    }),
    settings,
  );
});

test('a pattern for every hour neither stalls nor doubles when the clocks change', () => {
  fc.assert(
    fc.property(nearChange, fc.constantFrom(5, 10, 15, 30), ({ zone, after }, minutes) => {
      const step = minutes * MINUTE;
      expect(nextRun(cron(`*/${minutes} * * * *`), zone, after)).toBe((Math.floor(after / step) + 1) * step);
    }),
    settings,
  );
});

test('an interval stays on its beat, however late its runs are', () => {
  const delays = fc.array(fc.nat(40 * DAY), { minLength: 1, maxLength: 20 });
  fc.assert(
    fc.property(nearChange, fc.integer({ min: MINUTE, max: 30 * DAY }), delays, ({ zone, after }, ms, lateness) => {
      let due = nextRun({ kind: 'interval', ms }, zone, after);
      for (const late of lateness) {
        const now = due + late;
        due = nextRun({ kind: 'interval', ms }, zone, now, due);
        expect((due - after) % ms).toBe(0);
        expect(due - now).toBeGreaterThan(0);
        expect(due - now).toBeLessThanOrEqual(ms);
      }
    }),
    settings,
  );
});

test('a monthly rule runs once in every month, leap years included', () => {
  const start = fc.integer({ min: Date.parse('2027-01-01'), max: Date.parse('2029-01-01') });
  const zones = fc.constantFrom('Pacific/Auckland', 'America/Los_Angeles');
  fc.assert(
    fc.property(start, zones, fc.constantFrom('1st', '28th', '29th', '30th', '31st'), (now, zone, date) => {
      const { recurrence } = readEvery(`month on the ${date} at 23:30`, { now, zone }).rule;
      const days = runsFrom(recurrence, zone, nextRun(recurrence, zone, now), 14).map((at) => local(at, zone));
      days.forEach((day, index) => {
        expect(day.month).toBe(((days[0].month - 1 + index) % 12) + 1);
        expect(day.day).toBe(Math.min(Number.parseInt(date, 10), day.daysInMonth));
      });
    }),
    { ...settings, numRuns: 40 },
  );
});
