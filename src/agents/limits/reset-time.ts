import type { Zone } from 'luxon';
import { HOUR, MINUTE, SECOND } from '../../clock.js';
import { parseDuration } from '../../durations.js';
import { type Occurrence, occurrences } from '../../schedules/calendar.js';
import { combine, readTimeParts, type WrittenTime } from '../../schedules/written-time.js';

export interface Reset {
  at: number;
  toTheMinute: boolean;
  /** Given as a length of time from now. */
  isDelay: boolean;
}

export interface Reader {
  now: number;
  zone: Zone;
}

const field = (names: string): RegExp => new RegExp(`(?<![\\w-])(${names})(?:["']? ?[:=] ?["']?|(?<=after) )`, 'gi');
const RESET_FIELD = field('resets?_?(?:at|time)|quotaResetTimeStamp|anthropic-ratelimit-unified-reset');
const DELAY_FIELD = field('resets?_?(?:in|after)(?:_?(?:seconds|ms))?|quotaResetDelay');
const RETRY_FIELD = field(
  'retry[ _-]?(?:after|delay)(?:[_-]?(?:seconds|ms))?|(?:x|anthropic)-rate-?limit-(?:[a-z-]{1,20}-)?reset(?:-[a-z]{1,10})?',
);
const PROSE_CUE =
  /(?:\b(?:reset(?:s|ting)?(?: time| date)?|renew(?:s|ed)?|refresh(?:es|ed)?|refills?|replenish(?:es|ed)|restored|resumes?|lift(?:s|ed)|unlocks?|expires?|again|retry|regain access|available|back|wait|until)\b(?: is| for)?:? ?\(?|\| ?(?=\d{10}))/gi;
const PREPOSITION = /^(?:(?:at|on|by|after|until|in|within|about|around|approximately|approx\.|roughly):? |~ ?){0,3}/i;
const EPOCH = /^(?:(\d{13})|(\d{10}(?:\.\d{1,6})?))(?!\d)/;
const AMOUNT = String.raw`\d{1,9}(?:\.\d{1,12})?`;
const UNIT = `(?:w(?:eeks?)?|d(?:ays?)?|h(?:ours?|rs?)?|ms|milliseconds?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?)(?![a-z])`;
const DELAY = new RegExp(`^${AMOUNT} ?${UNIT}(?:,? ?(?:and )?${AMOUNT} ?${UNIT}){0,4}`, 'i');
const ONE_UNIT = /^(?:(?:less than|under) )?(?:an?|one) (?=second|minute|hour|day|week)/i;
const NUMBER = new RegExp(`^${AMOUNT}(?![\\w:/-]| ?[ap]m| [a-z]{3,9} \\d{4})`, 'i');

// Placing a time is slow beside scanning for one, so a flood of cues is read only near the claim.
const MOST_CUES = 40;
const LONGEST_VALUE = 160;

/** Stated resets, the most trustworthy first: fields, then prose (what follows the claim first), then retry hints. */
export function* findResets(text: string, claimIndex: number, reader: Reader): Generator<Reset> {
  for (const pattern of [RESET_FIELD, DELAY_FIELD, PROSE_CUE, RETRY_FIELD]) {
    const cues = [...text.matchAll(pattern)];
    const after = cues.filter(({ index }) => index >= claimIndex).slice(0, MOST_CUES);
    const before = cues.filter(({ index }) => index < claimIndex).slice(-MOST_CUES);
    for (const { 0: cue, 1: name, index } of [...after, ...before.reverse()]) {
      const value = text.slice(index + cue.length, index + cue.length + LONGEST_VALUE);
      const count = name && pattern !== RESET_FIELD ? readCount(value, name, reader) : null;
      const reset = count ?? readValue(value.replace(PREPOSITION, ''), reader);
      if (reset) yield reset;
    }
  }
}

/** A field's number has its unit in the field's name. */
function readCount(value: string, name: string, { now }: Reader): Reset | null {
  const [count] = (!DELAY.test(value) && NUMBER.exec(value)) || [];
  if (count === undefined) return null;
  return { at: now + Math.round(Number(count) * (/ms$/i.test(name) ? 1 : SECOND)), toTheMinute: false, isDelay: true };
}

function readValue(value: string, reader: Reader): Reset | null {
  const [epoch, ms, seconds] = EPOCH.exec(value) ?? [];
  if (epoch) return { at: Math.round(ms ? Number(ms) : Number(seconds) * SECOND), toTheMinute: false, isDelay: false };

  const [words = ''] = DELAY.exec(value.replace(ONE_UNIT, '1 ').replace(/^(?:less than |under |< ?)/i, '')) ?? [];
  const delay = parseDuration(words);
  if (delay !== null) {
    const at = reader.now + delay;
    const toTheMinute = !/\d ?(?:s|ms|milli)/i.test(words);
    return Number.isNaN(new Date(at).getTime()) ? null : { at, toTheMinute, isDelay: true };
  }
  return readCalendarTime(combine(readTimeParts(value)), reader);
}

function readCalendarTime(time: WrittenTime, { now, zone }: Reader): Reset | null {
  const { clock } = time;
  const meanings = time.zone?.meanings ?? [zone];
  // An abbreviation with several meanings was most likely printed in the reader's own zone.
  const meant = meanings.find((meaning) => meaning.offset(now) === zone.offset(now)) ?? meanings[0];
  if (!clock || clock.form === 'bare' || !meant) return null;

  const all = occurrences(time, clock, now, meant);
  const found = time.dates?.[0]?.month || time.daysAhead !== undefined ? nearest(all, now) : next(all, now);
  if (!found) return null;
  const at = found.instants.find((instant) => instant + MINUTE > now) ?? found.instants.at(-1) ?? found.at;
  return { at, toTheMinute: clock.second === null, isDelay: false };
}

function nearest(all: Occurrence[], now: number): Occurrence | undefined {
  return all.toSorted((a, b) => Math.abs(a.at - now) - Math.abs(b.at - now))[0];
}

/** A time that passed within the last hour is due now. One that the clocks skipped counts only ahead of the skip. */
function next(all: Occurrence[], now: number): Occurrence | undefined {
  return all.find(({ instants, at }) =>
    instants.length > 0 ? instants.some((instant) => instant >= now - HOUR) : at > now + HOUR,
  );
}
