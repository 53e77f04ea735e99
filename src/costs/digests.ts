import type { DateTime } from 'luxon';
import type { ClockTime } from '../config/config.js';
import { type Days, dateAt, instantOn, isoDate } from './periods.js';

export interface DigestRule extends ClockTime {
  /** Only a weekly digest has one. */
  weekday?: number;
}

const lengthOf = (rule: DigestRule): number => (rule.weekday === undefined ? 1 : 7);

/** The date of the latest digest that has fallen due. */
export function lastDueOn(rule: DigestRule, now: number, zone: string): DateTime {
  const today = dateAt(now, zone);
  const date = today.minus({ days: (today.weekday - (rule.weekday ?? today.weekday) + 7) % 7 });
  return instantOn(date, zone, rule) <= now ? date : date.minus({ days: lengthOf(rule) });
}

export function nextDueAt(rule: DigestRule, now: number, zone: string): number {
  return instantOn(lastDueOn(rule, now, zone).plus({ days: lengthOf(rule) }), zone, rule);
}

/** A digest covers the whole days before its date; with `back`, those of an earlier one. */
export function daysCovered(rule: DigestRule, dueOn: DateTime, back = 0): Days {
  const end = dueOn.minus({ days: back * lengthOf(rule) });
  return { first: end.minus({ days: lengthOf(rule) }), end };
}

/** The dates of the digests after the date `done`, up to `dueOn`, oldest first. */
export function datesOwed(rule: DigestRule, done: string, dueOn: DateTime): DateTime[] {
  const dates: DateTime[] = [];
  for (let date = dueOn; isoDate(date) > done; date = date.minus({ days: lengthOf(rule) })) dates.unshift(date);
  return dates;
}
