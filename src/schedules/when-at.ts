import type { Zone } from 'luxon';
import { DAY } from '../clock.js';
import { endOf, isPossible, type Occurrence, occurrences } from './calendar.js';
import type { Reading } from './when-reading.js';
import { beginsCountedThing, beginsRequest } from './when-words.js';
import { combine, readTimeParts, type TimePart, type WrittenClock, type WrittenTime } from './written-time.js';
import { ALSO_WORDS, meaningOf } from './written-zone.js';

const ALSO_A_WORD =
  /^(?:sat|sun|wed|the \d\w+|\d\w* (?:may|march)|morning|afternoon|evening|night|et|pt|ct|mt|eastern|central|mountain|pacific)$/i;
/** Words that plainly go on with the time but name no single day. Left in the request, they would be ignored. */
const VAGUE_DAY =
  /^ (?:(?:next|this|last) (?:week(?:end)?|month|year)|last (?:mon|tues|wednes|thurs|fri|satur|sun)day|(?:on |every )?(?:weekdays|weekends)|every (?:day|night|week|\w+day)|daily)\b/i;
// A date without a year that passed this recently is a slip, not a plan for next year.
const JUST_PASSED = 30 * DAY;

/** Reads the time in `at <time> <request>`. */
export function readAt(text: string, now: number, zone: Zone): Reading | null {
  const parts = readLeadingTime(text);
  const length = parts.at(-1)?.end;
  if (length === undefined) return null;

  const [vague] = VAGUE_DAY.exec(text.slice(length)) ?? [];
  if (vague && beginsRequest(text.slice(length + vague.length))) {
    const problem = `"${vague.trim()}" does not name one day. Give a weekday or a date, as in "at 9am monday".`;
    return { length: length + vague.length, problem };
  }
  const found = place(combine(parts), `"${text.slice(0, length)}"`, now, zone);
  const [filler = ''] = /^ (?:local|my) time\b/i.exec(text.slice(length)) ?? [];
  return { length: length + filler.length, ...(typeof found === 'number' ? { at: found } : { problem: found }) };
}

/** The parts of the time that the text begins with, less those at the end that read better as the start of the request. */
export function readLeadingTime(text: string): TimePart[] {
  const parts = readTimeParts(text);
  return parts.slice(0, parts.findLastIndex((part, index) => isTime(part, parts.slice(0, index), text)) + 1);
}

function isTime({ says, joint, text: words, end }: TimePart, earlier: TimePart[], text: string): boolean {
  const after = text.slice(end);
  const known = combine(earlier);
  if (says.clock?.form === 'bare') {
    if (/[a-z]/i.test(words)) return true;
    if (!isPossible(says.clock) || /^,\d/.test(after)) return false;
    // `5` is taken for an hour unless it counts something; `930` or `1.10` only if a request plainly follows.
    return words.length <= 2 ? !beginsCountedThing(after) : beginsRequest(after);
  }
  if (says.clock) return true;
  if (beginsRequest(after)) return true;
  const endsInNumber = !says.zone && /\d$/.test(words) && !(says.dates && says.year);
  if (endsInNumber && beginsCountedThing(after)) return false;
  if (says.year && !says.dates) return true;
  if (joint && ALSO_WORDS.test(words)) return false;
  if (known.clock && joint && /^ (?:is|was|has|will)\b/i.test(after) && !says.zone) return false;
  if (known.clock && joint.includes(',') && !says.dates) return false;
  if (says.partOfDay && known.clock && known.clock.form !== 'named') return true;
  const announced = /\bon\b/i.test(joint) && says.weekday !== undefined;
  return announced || !ALSO_A_WORD.test(words);
}

/** The instant, or what is wrong with the time and how to write it. */
function place(time: WrittenTime, quoted: string, now: number, homeZone: Zone): number | string {
  const { clock } = time;
  const zone = time.zone ? meaningOf(time.zone) : homeZone;
  if (typeof zone === 'string') return zone;
  if (time.dates && time.dates.length > 1) {
    return `${quoted} is ambiguous: the day or the month could come first. Name the month, as in "at dec 24 18:00".`;
  }
  if (clock && !isPossible(clock)) return `${quoted} is not a valid time. Write it like 2:30pm or 14:30.`;

  const all = occurrences(time, clock ?? { hour: 12, minute: 0, second: null, form: 'named' }, now, zone);
  const found = choose(all, time, now);
  if (!found) return `${quoted} is not a valid date: there is no such day. Write it like "dec 24 18:00".`;
  if (!clock) return `${quoted} is ambiguous: it has no time of day. Add one, such as 9am or 14:30.`;
  return unclearClock(time, clock, quoted) ?? unclearDay(time, found, quoted, zone) ?? found.at;
}

function choose(all: Occurrence[], time: WrittenTime, now: number): Occurrence | undefined {
  const grace = time.dates?.[0]?.month ? JUST_PASSED : 0;
  return all.find((occurrence) => endOf(occurrence) > now - grace) ?? all.at(-1);
}

export function unclearClock(time: WrittenTime, { form, hour, minute }: WrittenClock, quoted: string): string | null {
  const minutes = String(minute).padStart(2, '0');
  if (form === 'bare' && !time.partOfDay) {
    const short = minute === 0 ? `${hour}` : `${hour}:${minutes}`;
    const ways = hour >= 1 && hour <= 12 ? `${short}am or ${short}pm` : `${hour}:${minutes}`;
    return `${quoted} is ambiguous as a time. Write ${ways}.`;
  }
  if (form === 'midnight' && !time.partOfDay && (time.dates || time.weekday || time.daysAhead)) {
    return `${quoted} is ambiguous: it could be the start or the end of that day. Write 00:00 or 23:59.`;
  }
  return null;
}

function unclearDay(time: WrittenTime, { day, instants, at }: Occurrence, quoted: string, zone: Zone): string | null {
  const date = day.toFormat('d LLLL yyyy', { locale: 'en' });
  const offset = (where: Zone, instant: number): string => `UTC${where.formatOffset(instant, 'narrow')}`;
  if (time.weekday !== undefined && time.weekday !== day.weekday) {
    return `${quoted} is ambiguous: ${date} is a ${day.toFormat('cccc', { locale: 'en' })}. Give only the date or only the weekday.`;
  }
  if (instants.length === 0) {
    return `${quoted} does not exist on ${date} in ${zone.name}: the clocks skip it as they go forward. Pick a time before or after the change.`;
  }
  if (instants.length > 1) {
    const offsets = instants.map((instant) => offset(zone, instant)).join(' or ');
    return `${quoted} is ambiguous: it comes twice on ${date} in ${zone.name}, as the clocks go back. Add ${offsets}.`;
  }
  const place = time.zone?.place;
  if (place && place.offset(at) !== zone.offset(at)) {
    return `${quoted} is ambiguous: ${place.name} is not on ${time.zone?.name} on ${date}. Write ${place.name} for the local time there, or ${offset(zone, at)}.`;
  }
  return null;
}
