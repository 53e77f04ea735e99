import { DateTime, type Zone } from 'luxon';
import { DAY, HOUR, MINUTE, SECOND } from '../clock.js';
import type { MonthDay, WrittenClock, WrittenTime } from './written-time.js';

/** A written time on one particular day. */
export interface Occurrence {
  /** The day, as its midnight in UTC. */
  day: DateTime;
  /** When the zone's clocks show that time: once, twice where they go back, never where they go forward. */
  instants: number[];
  /** The first of the instants, or when the time would have come had the clocks not gone forward. */
  at: number;
}

export function isPossible({ hour, minute, second }: WrittenClock): boolean {
  return hour === 24 ? minute === 0 && !second : hour < 24 && minute < 60 && (second ?? 0) < 60;
}

/** After this the clocks are past the time. For a skipped one that is already so when they change. */
export const endOf = ({ instants, at }: Occurrence): number => instants.at(-1) ?? at - HOUR;

/** Every occurrence around `now` that the words allow, earliest first. Empty if there is no such day or time. */
export function occurrences(time: WrittenTime, clock: WrittenClock, now: number, zone: Zone): Occurrence[] {
  if (!isPossible(clock)) return [];
  const today = DateTime.fromMillis(now + zone.offset(now) * MINUTE, { zone: 'utc' }).startOf('day');
  const sinceMidnight = hourOf(time, clock) * HOUR + clock.minute * MINUTE + Math.round((clock.second ?? 0) * SECOND);
  return days(time, today)
    .filter((day) => day.isValid)
    .map((day) => ({ day, ...place(day.toMillis() + sinceMidnight, zone) }))
    .sort((a, b) => a.at - b.at);
}

/** Past 24 for the small hours of a night, which belong to the next day. */
export function hourOf({ partOfDay, daysAhead }: WrittenTime, { hour, form }: WrittenClock): number {
  if (form === 'midnight') return partOfDay === 'night' || daysAhead === 0 ? 24 : 0;
  const open = form !== 'named' && hour <= 12;
  if (partOfDay === 'afternoon' && open) return (hour % 12) + 12;
  if (partOfDay !== 'night') return hour;
  if (open) return (hour % 12) + (hour % 12 < 6 ? 24 : 12);
  return hour < 12 ? hour + 24 : hour;
}

function days(time: WrittenTime, today: DateTime): DateTime[] {
  if (time.dates) return time.dates.flatMap((date) => daysDated(date, time.year, today));
  if (time.daysAhead !== undefined) return [today.plus({ days: time.daysAhead })];
  if (time.weekday === undefined) return [-1, 0, 1, 2].map((days) => today.plus({ days }));
  const ahead = (time.weekday - today.weekday + 7) % 7;
  return (time.notToday ? [ahead === 0 ? 7 : 0] : [-7, 0, 7]).map((days) => today.plus({ days: ahead + days }));
}

function daysDated({ month, day }: MonthDay, year: number | undefined, today: DateTime): DateTime[] {
  if (month === null) {
    return [0, 1, 2].map((months) => today.plus({ months })).map((near) => DateTime.utc(near.year, near.month, day));
  }
  if (year !== undefined) return [DateTime.utc(year, month, day)];
  const yearsAway = month === 2 && day === 29 ? [-1, 0, 1, 2, 3, 4] : [-1, 0, 1];
  return yearsAway.map((years) => DateTime.utc(today.year + years, month, day));
}

/** `wall` is what the clocks show, as if that were UTC. */
export function place(wall: number, zone: Zone): Omit<Occurrence, 'day'> {
  const [before, after] = [zone.offset(wall - DAY), zone.offset(wall + DAY)];
  const instants = [...new Set([before, after])]
    .filter((offset) => zone.offset(wall - offset * MINUTE) === offset)
    .map((offset) => wall - offset * MINUTE);
  return { instants, at: instants[0] ?? wall - before * MINUTE };
}
