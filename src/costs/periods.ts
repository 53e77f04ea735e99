import { DateTime } from 'luxon';

export const PERIODS = ['today', 'yesterday', 'week', 'last_week', 'month', 'last_month'] as const;
export type Period = (typeof PERIODS)[number];

/** Epoch ms, without the end. */
export interface Stretch {
  from: number;
  to: number;
}

/** Days of the calendar, without the end. A date is held as its midnight in UTC, where every day is as long as the next. */
export interface Days {
  first: DateTime;
  end: DateTime;
}

const UNITS = {
  today: 'day',
  yesterday: 'day',
  week: 'week',
  last_week: 'week',
  month: 'month',
  last_month: 'month',
} as const;
const PAST: Period[] = ['yesterday', 'last_week', 'last_month'];

export function dateAt(time: number, zone: string): DateTime {
  const { year, month, day } = DateTime.fromMillis(time, { zone });
  return DateTime.utc(year, month, day);
}

export const isoDate = (date: DateTime): string => date.toFormat('yyyy-MM-dd');

/** When a date's clocks show a time: the first of two, and after the jump where a clock change skips it. */
export function instantOn({ year, month, day }: DateTime, zone: string, time = { hour: 0, minute: 0 }): number {
  const local = DateTime.fromObject({ year, month, day, hour: time.hour, minute: time.minute }, { zone });
  return Math.min(...local.getPossibleOffsets().map((each) => each.toMillis()));
}

export const stretchOf = ({ first, end }: Days, zone: string): Stretch => ({
  from: instantOn(first, zone),
  to: instantOn(end, zone),
});

/** The period's days, or those of the one `back` periods before it. Weeks begin on Monday. */
export function daysOf(period: Period, today: DateTime, back = 0): Days {
  const unit = UNITS[period];
  const first = today.startOf(unit).minus({ [unit]: back + Number(PAST.includes(period)) });
  return { first, end: first.plus({ [unit]: 1 }) };
}

const latest = new Map<string, { today: Stretch; stretch: Stretch }>();

/** Remembered for the day: budgets ask at every submit, and zones are slow to work out. */
export function stretchAt(period: Period, now: number, zone: string): Stretch {
  const key = `${period} ${zone}`;
  const known = latest.get(key);
  if (known && known.today.from <= now && now < known.today.to) return known.stretch;
  const date = dateAt(now, zone);
  const stretch = stretchOf(daysOf(period, date), zone);
  latest.set(key, { today: stretchOf(daysOf('today', date), zone), stretch });
  return stretch;
}
