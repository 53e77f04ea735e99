import { DateTime, type Zone } from 'luxon';
import { DAY, MINUTE } from '../clock.js';
import { parseDuration } from '../durations.js';
import { readAt } from './when-at.js';
import type { Reading } from './when-reading.js';
import { beginsCountedThing, beginsRequest } from './when-words.js';

// biome-ignore format: a table
const AMOUNTS: Record<string, number> = {
  'half an': 0.5, 'half a': 0.5, 'a half': 0.5, 'a quarter of an': 0.25, 'quarter of an': 0.25, 'a couple of': 2,
  'a couple': 2, an: 1, a: 1, one: 1, two: 2, three: 3, four: 4, five: 5, six: 6, seven: 7, eight: 8, nine: 9, ten: 10,
  eleven: 11, twelve: 12, fifteen: 15, twenty: 20, thirty: 30, forty: 40, fifty: 50,
  sixty: 60, ninety: 90,
};
const ONES = 'one|two|three|four|five|six|seven|eight|nine';
const WORD_END = String.raw`(?![\p{L}_/-]|['’](?!s? time\b)|\.\p{L})`;
const TERM = new RegExp(
  String.raw`^(?<joint>,? ?(?:and )?)(?:(?<digits>\d*\.?\d+) ?|(?<words>${Object.keys(AMOUNTS).join('|')})(?:(?<=ty)[ -](?<ones>${ONES}))? )` +
    `(?<halfBefore> ?and a half )?(?<unit>[a-z]+)${WORD_END}(?<halfAfter> and a half)?`,
  'iu',
);
const LONG_UNITS: [RegExp, number][] = [
  [/^(?:mo|months?)$/i, 1],
  [/^(?:y|yrs?|years?)$/i, 12],
];
const LONGEST_DURATION = 120;

interface Term {
  ms: number;
  unitMs: number;
  length: number;
  /** It could as well describe the next word: `a second pass`, `24 hour format`, `3d mode`. */
  doubtful: boolean;
}

/** Reads the duration in `in <duration> <request>`. */
export function readIn(text: string, now: number, zone: Zone): Reading | null {
  const [lead = ''] = /^(?:about |around |~|\+)?/i.exec(text) ?? [];
  const terms = readTerms(text, lead.length, DateTime.fromMillis(now, { zone }));
  if (terms.length === 0) return readUnclear(text);

  const ms = terms.reduce((sum, term) => sum + term.ms, 0);
  const end = terms.reduce((sum, term) => sum + term.length, lead.length);
  const after = text.slice(end);
  if (/^ of /i.test(after)) return null;

  const [minutes] = (/\dh$/i.test(text.slice(0, end)) && /^[0-5]\d\b/.exec(after)) || [];
  if (minutes) return { length: end + minutes.length, at: now + ms + Number(minutes) * MINUTE };
  if (/^\d/.test(after)) return null;
  if (ms % DAY === 0 && /^ at /i.test(after)) {
    const days = `in ${ms / DAY} days`;
    const reading = readAt(days + after, now, zone);
    if (reading && reading.length > days.length) return { ...reading, length: end + reading.length - days.length };
  }
  const [filler = ''] = /^(?: from now|(?:['’]s?)? time)\b/i.exec(after) ?? [];
  const isVerb = /^ time/i.test(filler) && !beginsRequest(after.slice(filler.length));
  return { length: end + (isVerb ? 0 : filler.length), at: now + ms };
}

/** Units must shrink, so that `5 min 2 days of logs` stops after the minutes. */
function readTerms(text: string, start: number, now: DateTime): Term[] {
  const terms: Term[] = [];
  let kept = 0;
  for (let end = start; ; ) {
    const term = readTerm(text.slice(end, LONGEST_DURATION), terms.length === 0, now);
    if (!term || term.unitMs >= (terms.at(-1)?.unitMs ?? Number.POSITIVE_INFINITY)) return terms.slice(0, kept);
    terms.push(term);
    end += term.length;
    const after = text.slice(end);
    const describesNext = term.doubtful ? !beginsRequest(after) : terms.length > 1 && /^ of /i.test(after);
    if (!describesNext) kept = terms.length;
  }
}

function readTerm(text: string, isFirst: boolean, now: DateTime): Term | null {
  const match = TERM.exec(text);
  const { joint, digits, words = '', ones, unit = '', halfBefore, halfAfter } = match?.groups ?? {};
  const months = LONG_UNITS.find(([name]) => name.test(unit))?.[1];
  const unitMs = months ? months * 30 * DAY : parseDuration(`1${unit}`);
  // Nobody schedules in milliseconds, or spells out a number before a one-letter unit.
  if (!match || unitMs === null || unitMs === 1 || (isFirst && joint) || (words && unit.length === 1)) return null;

  const spelled = (AMOUNTS[words.toLowerCase()] ?? 0) + (AMOUNTS[ones?.toLowerCase() ?? ''] ?? 0);
  const amount = Number(digits ?? spelled) + (halfBefore || halfAfter ? 0.5 : 0);
  const ms = months ? now.plus({ months: Math.min(amount * months, 24) }).diff(now).milliseconds : amount * unitMs;
  const isAdjective = amount > 1 && !halfAfter && /^(?:second|minute|hour|day|week|month|year)$/i.test(unit);
  const doubtful =
    isAdjective || /^(?:a second|one second|[23]d)$/i.test(match[0]) || (!isFirst && /^an?$/i.test(words));
  return { ms: Math.round(ms), unitMs, length: match[0].length, doubtful };
}

function readUnclear(text: string): Reading | null {
  const [words] =
    /^(?:(?:(?:a )?few|several|some|-\d+|\d+(?:-| to | or |,)\d+) ?(?:sec(?:ond)?|min(?:ute)?|h(?:ou)?r|day|week)s?\b|a (?:bit|while)\b)/i.exec(
      text,
    ) ?? [];
  const [number] = /^\d\d?(?::\d\d)?(?![,:]\d)/.exec(text) ?? [];
  const written = words ?? number;
  if (!written) return null;
  const after = text.slice(written.length);
  if (!beginsRequest(after) || beginsCountedThing(after)) return null;
  const problem = `"${written}" is ambiguous as a length of time. Give one number and its unit, as in "in 90 min" or "in 1h30m".`;
  return { length: written.length, problem };
}
