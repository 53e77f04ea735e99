import { inWords } from './rule-reading.js';
import { WEEKDAY, WORD_END, type WrittenTime } from './written-time.js';

/** The days that a rule names. */
export interface Days {
  /** The last three fields of cron patterns. */
  fields: string[];
  /** As they follow `every`. */
  words: string;
  partOfDay?: WrittenTime['partOfDay'];
}

export const DAILY: Days = { fields: ['* * *'], words: 'day' };

const NAMES = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
const PLACES = 'first second third fourth'.split(' ');
const DAY_NAME = `${WEEKDAY}s?`;
const THROUGH = '(?: ?[-–] ?| to | through | thru )';
const AND = '(?:,? and |, ?| ?[&/+] ?| )';
const PLACE = `(${PLACES.join('|')}|last|[1-4](?:st|nd|rd|th))`;
const DATE = String.raw`(?:first|last|\d\d?(?:st|nd|rd|th))`;
const DATES = `(${DATE}(?:${AND}(?:the )?${DATE})*)(?: day)?`;
const OF_MONTH = ' of (?:the |each |every )?month';

type Form = [RegExp, (groups: string[], whole: string) => Days | string];

const form = (source: string, read: Form[1]): Form => [new RegExp(`^(?:${source})${WORD_END}`, 'iu'), read];
const weekdayOf = (word: string): number => NAMES.findIndex((name) => name.toLowerCase().startsWith(word.slice(0, 3)));
const nameOf = (weekday: number): string => NAMES[weekday] ?? '';
const cronWeekday = (weekday: number): number => (weekday + 1) % 7;

const FORMS: Form[] = [
  form(`month on the ${PLACE} ${WEEKDAY}`, weekdayOfMonth),
  form(`${PLACE} ${WEEKDAY}${OF_MONTH}`, weekdayOfMonth),
  form(`month,? on the ${DATES}`, daysOfMonth),
  form(`${DATES}${OF_MONTH}`, daysOfMonth),
  form('(?:week ?|work ?|working |business )days?', () => onWeekdays([0, 1, 2, 3, 4])),
  form('weekends?(?: day)?', () => onWeekdays([5, 6])),
  form(`(?:week on )?${DAY_NAME}(?:(?:${THROUGH}|${AND})${DAY_NAME})*`, (_, whole) => onWeekdays(listed(whole))),
  form(`(?:other|second|\\d\\d?(?:nd|rd|th)) ${WEEKDAY}|fortnight`, () => {
    return 'does not say which weeks. Write "every first monday of the month at 9am", or "every 14 days".';
  }),
  form('week', () => 'does not say which day. Write "every monday at 9am".'),
  form('month', () => 'does not say which day. Write "every month on the 1st at 8am".'),
  form('year|quarter(?![ -]hour)', () => 'does not say which day. Write a cron rule, such as "0 8 1 1 *".'),
  form('day', () => DAILY),
  form('morning', () => ({ ...DAILY, partOfDay: 'morning' })),
  form('afternoon|evening', () => ({ ...DAILY, partOfDay: 'afternoon' })),
  form('night', () => ({ ...DAILY, partOfDay: 'night' })),
];

/** The days that the text begins with, or what is wrong with them. */
export function readDays(text: string): { length: number; days: Days | string } | null {
  for (const [pattern, read] of FORMS) {
    const [whole, ...groups] = pattern.exec(text)?.map((group = '') => group.toLowerCase()) ?? [];
    if (whole !== undefined) return { length: whole.length, days: read(groups, whole) };
  }
  return null;
}

/** From 0 for Monday. A range may run over the weekend: `fri-mon`. */
function listed(text: string): number[] {
  const ranges = text.matchAll(new RegExp(`${DAY_NAME}(?:${THROUGH}${DAY_NAME})?`, 'g'));
  return [...ranges].flatMap(([, from = '', to = from]) => {
    const length = ((weekdayOf(to) - weekdayOf(from) + 7) % 7) + 1;
    return Array.from({ length }, (_, step) => (weekdayOf(from) + step) % 7);
  });
}

function onWeekdays(weekdays: number[]): Days {
  const days = [...new Set(weekdays)].sort();
  if (days.length === 7) return DAILY;
  const words = days.join('') === '01234' ? 'weekday' : inWords(days.map(nameOf));
  return { fields: [`* * ${days.map(cronWeekday).join(',')}`], words };
}

function weekdayOfMonth([place = '', name = '']: string[]): Days {
  const nth = PLACES.indexOf(place) + 1 || Number.parseInt(place, 10);
  const weekday = weekdayOf(name);
  return {
    fields: [`* * ${cronWeekday(weekday)}${place === 'last' ? 'L' : `#${nth}`}`],
    words: `month on the ${PLACES[nth - 1] ?? 'last'} ${nameOf(weekday)}`,
  };
}

function daysOfMonth([list = '']: string[]): Days | string {
  const written = [...new Set(list.replace('first', '1st').match(new RegExp(DATE, 'g')))];
  const dates = written.map((date) => (date === 'last' ? 31 : Number.parseInt(date, 10)));
  if (dates.some((date) => date < 1 || date > 31)) return 'names a day that no month has. Write 1st to 31st, or last.';
  // Cron would leave out a month that is too short, and a monthly job is wanted every month.
  const fields = dates.flatMap((date) => (date === 31 ? 'L * *' : [`${date} * *`, ...(date > 28 ? ['L 2 *'] : [])]));
  const inShortMonths = written.some((date) => Number.parseInt(date, 10) > 28)
    ? " (or a shorter month's last day)"
    : '';
  return { fields, words: `month on the ${inWords(written).replace('last', 'last day')}${inShortMonths}` };
}
