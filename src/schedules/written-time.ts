import { readZone, type WrittenZone } from './written-zone.js';

export interface WrittenClock {
  /** On the 24-hour clock. Not checked: `25:00` is read, so that it can be refused by name. */
  hour: number;
  minute: number;
  /** With its fraction; null if none was written. */
  second: number | null;
  /** `named` is am, pm or noon; `colon` is `14:30`; `bare` is a number that may be no time at all. */
  form: 'named' | 'midnight' | 'colon' | 'bare';
}

export interface MonthDay {
  /** Null in `the 24th`. */
  month: number | null;
  day: number;
}

/** A time as it was written, before it is placed on a calendar. */
export interface WrittenTime {
  clock?: WrittenClock;
  /** Two readings for `03/04`. */
  dates?: MonthDay[];
  year?: number;
  /** 1 is Monday. */
  weekday?: number;
  /** `next monday`, said on a Monday. */
  notToday?: boolean;
  daysAhead?: number;
  partOfDay?: 'morning' | 'afternoon' | 'night';
  zone?: WrittenZone;
}

export interface TimePart {
  says: WrittenTime;
  /** What joins it to the part before, such as `, ` or ` on `. */
  joint: string;
  text: string;
  /** Where it ends in the whole text. */
  end: number;
}

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const WEEKDAYS = 'mon tue wed thu fri sat sun'.split(' ');
const HOURS = 'one two three four five six seven eight nine ten eleven twelve'.split(' ');
const MONTH =
  '(jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)';
export const WEEKDAY = '((?:mon|tues|wednes|thurs|fri|satur|sun)day|mon|tues?|wed|thu(?:rs?)?|fri|sat|sun)';
const ORDINAL = '(?:st|nd|rd|th)';
// A part ends where its word ends: not inside `monday's`, `2am.txt`, `3/4` or `10:30`.
export const WORD_END = String.raw`(?![\p{L}\d_%]|['’/-][\p{L}\d]|\.[\p{L}\d]|:\d)`;
const CLOCK_END = String.raw`(?:(?=(?:Z|UTC|GMT)\b|[+-]\d\d)|${WORD_END})`;
const JOINT = /^,?[^\S\n]*(?:(?:at|on|about|around|in(?= \w+\/)|@)[^\S\n]+){0,2}/i;
const LONGEST_TIME = 160;

type Form = [RegExp, (groups: (string | undefined)[]) => WrittenTime];

const form = (source: string, read: Form[1], end = WORD_END): Form => [new RegExp(`^(?:${source})${end}`, 'iu'), read];
const numberIn = (names: string[], word = ''): number => names.indexOf(word.slice(0, 3).toLowerCase()) + 1;
const clock = (kind: WrittenClock['form'], hour: unknown, minute: unknown = 0, second?: string): WrittenTime => ({
  clock: {
    hour: Number(hour),
    minute: Number(minute),
    second: second === undefined ? null : Number(second),
    form: kind,
  },
});
const date = (month: unknown, day: unknown): MonthDay => ({ month: Number(month), day: Number(day) });
const year = (digits?: string): WrittenTime => (digits ? { year: Number(digits.padStart(4, '20')) } : {});

function twelveHour(hour: number, half = ''): number {
  const afternoon = half.toLowerCase() === 'p';
  if (hour > 12) return afternoon ? hour : Number.NaN;
  return (hour % 12) + (afternoon ? 12 : 0);
}

function spokenClock([past, before, word = '', half]: (string | undefined)[]): WrittenTime {
  const stated = HOURS.indexOf(word.toLowerCase()) + 1 || Number(word);
  const hour = half ? twelveHour(stated, half) : stated;
  const kind = half ? 'named' : 'bare';
  if (before) return clock(kind, (hour || 24) - 1, 45);
  return clock(kind, hour, past ? (past.toLowerCase() === 'half' ? 30 : 15) : 0);
}

function eitherWay(first: number, second: number): MonthDay[] {
  if (first > 12) return [date(second, first)];
  return second > 12 || first === second ? [date(first, second)] : [date(first, second), date(second, first)];
}

const FORMS: Form[] = [
  form(
    String.raw`(\d{4})[-/.](\d\d?)[-/.](\d\d?)`,
    ([y, m, d]) => ({ dates: [date(m, d)], ...year(y) }),
    String.raw`(?:T(?=\d)|${WORD_END})`,
  ),
  form(
    String.raw`(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)?`,
    ([y, m, d, hour, minute, second]) => ({ dates: [date(m, d)], ...year(y), ...clock('colon', hour, minute, second) }),
    CLOCK_END,
  ),
  form(String.raw`(\d\d?)\.(\d\d?)\.(\d{4})?`, ([d, m, y]) => ({ dates: [date(m, d)], ...year(y) })),
  form(String.raw`(\d\d?)(?:/|-(?=\d\d?-\d{4}))(\d\d?)(?:[/-](\d{4}|\d\d))?`, ([a, b, y]) => ({
    dates: eitherWay(Number(a), Number(b)),
    ...year(y),
  })),
  form(String.raw`(\d\d?)(?:[:.](\d\d)(?::(\d\d))?)?\s?([ap])(?:\.\s?m\.?|m)`, ([hour, minute, second, half]) =>
    clock('named', twelveHour(Number(hour), half), minute, second),
  ),
  form(String.raw`(\d\d?):(\d\d)(?::(\d\d(?:\.\d{1,9})?))?`, ([h, m, s]) => clock('colon', h, m, s), CLOCK_END),
  form(
    String.raw`(?:(half|quarter) past |(quarter to) )?(\d\d?|${HOURS.join('|')})(?: ?([ap])\.?m| o['’]?clock)`,
    spokenClock,
  ),
  form(String.raw`(?:(half|quarter) past |(quarter to) )(\d\d?|${HOURS.join('|')})`, spokenClock),
  form(String.raw`(\d\d?)h(\d\d)`, ([hour, minute]) => clock('colon', hour, minute)),
  form('(?:12(?::00)? )?(?:noon|midday|(midnight))', ([midnight]) =>
    midnight ? clock('midnight', 0) : clock('named', 12),
  ),
  form(String.raw`${MONTH}\.?\s+(\d\d?)${ORDINAL}?(?!\s?[ap]\.?m\b)`, ([m, d]) => ({
    dates: [date(numberIn(MONTHS, m), d)],
  })),
  form(
    String.raw`(?:the )?(\d\d?)(?:${ORDINAL}|\.)?(?: of |[ -])?${MONTH}(?:-(\d{4}))?(?:\.(?= \d))?`,
    ([d, m, y]) => ({
      dates: [date(numberIn(MONTHS, m), d)],
      ...year(y),
    }),
  ),
  form(String.raw`the (\d\d?)${ORDINAL}`, ([day]) => ({ dates: [{ month: null, day: Number(day) }] })),
  form(String.raw`(?:(next) |this )?${WEEKDAY}(?:\.(?=,? \d))?`, ([next, day]) => ({
    weekday: numberIn(WEEKDAYS, day),
    notToday: Boolean(next),
  })),
  form('today', () => ({ daysAhead: 0 })),
  form('tomorrow|tmrw?', () => ({ daysAhead: 1 })),
  form('(?:the )?day after tomorrow', () => ({ daysAhead: 2 })),
  form('yesterday|last night', () => ({ daysAhead: -1 })),
  form(String.raw`in (\d{1,4}) (?:days?|(weeks?))`, ([n, weeks]) => ({ daysAhead: Number(n) * (weeks ? 7 : 1) })),
  form('tonight', () => ({ daysAhead: 0, partOfDay: 'night' })),
  form('(?:(this) |in the )?(?:(morning)|(afternoon|evening)|night)', ([today, morning, afternoon]) => ({
    ...(today ? { daysAhead: 0 } : {}),
    partOfDay: morning ? 'morning' : afternoon ? 'afternoon' : 'night',
  })),
];
const YEAR = form(String.raw`((?:19|2\d)\d\d)`, ([digits]) => year(digits));
const BARE_CLOCK = form(String.raw`(\d\d?)(?:\.?(\d\d))?`, ([h, m]) => clock('bare', h, m));

/**
 * Reads the clock, day and zone that the text begins with, in any order and each at most once.
 * It reads as far as it can; whether a last part such as `sat` is really an ordinary word is for the caller to judge.
 */
export function readTimeParts(text: string): TimePart[] {
  const parts: TimePart[] = [];
  let end = 0;
  for (;;) {
    const rest = text.slice(end, LONGEST_TIME);
    const [joint = ''] = JOINT.exec(rest) ?? [];
    const part = readPart(rest.slice(joint.length), combine(parts), joint);
    if (!part) return parts;
    end += joint.length + part.text.length;
    parts.push({ ...part, joint, end });
  }
}

export const combine = (parts: TimePart[]): WrittenTime => Object.assign({}, ...parts.map(({ says }) => says));

function readPart(text: string, known: WrittenTime, joint: string): Pick<TimePart, 'says' | 'text'> | null {
  for (const [pattern, read] of known.dates ? [...FORMS, YEAR, BARE_CLOCK] : [...FORMS, BARE_CLOCK]) {
    const match = pattern.exec(text);
    const says = match && read(match.slice(1));
    if (says && Object.keys(says).every((key) => !(key in known))) return { says, text: match[0] };
  }
  return known.clock && !known.zone ? readZonePart(text, joint) : null;
}

function readZonePart(text: string, joint: string): Pick<TimePart, 'says' | 'text'> | null {
  // ISO 8601 allows an offset of hours alone, which is too like any number unless it touches the clock.
  const [hours] = (joint === '' && /^[+-]\d\d(?!:?\d)/.exec(text)) || [];
  const bracket = /^[([]/.test(text) ? 1 : 0;
  const zone = readZone(hours ? `${hours}:00` : text.slice(bracket));
  if (!zone) {
    const [whole, name] = /^\(([A-Z][a-z]+\/[A-Z][\w/+-]+)\)/.exec(text) ?? [];
    return whole && name ? { says: { zone: { name, meanings: [], place: null } }, text: whole } : null;
  }
  const length = hours?.length ?? zone.name.length;
  if (bracket && !/[)\]]/.test(text.charAt(length + 1))) return null;
  return { says: { zone }, text: text.slice(0, length + 2 * bracket) };
}
