import { z } from 'zod';
import type { ClockTime, Config } from './config.js';
import { flag, readable, section } from './values.js';

const WEEKDAYS = ['mondays', 'tuesdays', 'wednesdays', 'thursdays', 'fridays', 'saturdays', 'sundays'];

/** `09:00`, `9am` or `9:30 pm`. A bare `9` could be either half of the day. */
function readClockTime(text: string): ClockTime | null {
  const [, hours, minutes, half] = /^(\d\d?)(?:[:.]([0-5]\d)(?::00)?)?\s*(?:([ap])\.?m\.?)?$/.exec(text) ?? [];
  const [hour, minute] = [Number(hours), Number(minutes ?? 0)];
  if (half) return hour >= 1 && hour <= 12 ? { hour: (hour % 12) + (half === 'p' ? 12 : 0), minute } : null;
  return minutes && hour < 24 ? { hour, minute } : null;
}

function readWeeklyTime(text: string): Config['digests']['weekly'] {
  const [, day, clock = ''] = /^([a-z]{3,}),?\s+(?:at\s+)?(.+)$/.exec(text) ?? [];
  const weekday = day ? WEEKDAYS.findIndex((name) => name.startsWith(day)) + 1 : 0;
  const time = readClockTime(clock);
  return weekday > 0 && time ? { ...time, weekday } : null;
}

/** A time, or a switch: on for the usual time, off for null. */
function timeOrOff<Time extends ClockTime>(usual: string, read: (text: string) => Time | null) {
  return readable(`Write a time such as "${usual}", or off.`, (text) => {
    // 0 and 1 are switches elsewhere, but could be hours here.
    const isOn = /^\d/.test(text) ? undefined : flag.safeParse(text).data;
    return isOn === false ? ('off' as const) : read(isOn ? usual : text.toLowerCase());
  })
    .transform((time) => (typeof time === 'string' ? null : time))
    .prefault(usual);
}

const times = section({
  daily: timeOrOff('09:00', readClockTime).describe('The time of the daily digest, or off.'),
  weekly: timeOrOff('monday 09:00', readWeeklyTime).describe('The day and time of the weekly digest, or off.'),
});

export const digestsSchema = z.union(
  [times, flag.transform((isOn): unknown => ({ daily: isOn, weekly: isOn })).pipe(times)],
  { error: 'Write off, or the times, as in { daily: "09:00", weekly: "monday 09:00" }.' },
);
