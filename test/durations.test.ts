import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../src/clock.js';
import { formatDuration, parseDuration } from '../src/durations.js';

test.each([
  ['250ms', 250],
  ['10m', 10 * MINUTE],
  [' 10 Min ', 10 * MINUTE],
  ['1h30m', 90 * MINUTE],
  ['1.5 hours', 90 * MINUTE],
  ['1 hour and 30 minutes', 90 * MINUTE],
  ['1 day, 2 hrs', 26 * HOUR],
  ['2w', 14 * DAY],
])('%j is read', (text, ms) => {
  expect(parseDuration(text)).toBe(ms);
});

test.each(['', '10', 'm', '-5m', '1h30', '1,5h', '3 months', '10m later', 'in 10m'])('%j is not a duration', (text) => {
  expect(parseDuration(text)).toBeNull();
});

test.each([
  [-1, '0s'],
  [0, '0s'],
  [200, '<1s'],
  [59_600, '1m'],
  [133 * SECOND, '2m 13s'],
  [HOUR + 5 * SECOND, '1h'],
  [DAY + 2 * HOUR + MINUTE, '1d 2h'],
])('%d ms is shown as %s', (ms, text) => {
  expect(formatDuration(ms)).toBe(text);
});

test('whole seconds under an hour are read back as they were shown', () => {
  fc.assert(
    fc.property(fc.nat(3599), (seconds) => parseDuration(formatDuration(seconds * SECOND)) === seconds * SECOND),
    { seed: 1 },
  );
});
