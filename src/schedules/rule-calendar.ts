import { hourOf, isPossible } from './calendar.js';
import { DAILY, type Days, readDays } from './rule-days.js';
import { inWords, type RuleReading } from './rule-reading.js';
import { readLeadingTime, unclearClock } from './when-at.js';
import { combine, type WrittenTime } from './written-time.js';

const AND = /^(?:,? and|,| &)(?= )/i;

/** Reads days and times of day: `weekday at 9am`, `mon,thu 9:30 and 17:00`, `month on the 1st at 8am`, or `9am` alone. */
export function readCalendar(text: string): RuleReading | null {
  const named = readDays(text);
  const { times, length } = readTimes(text, named?.length ?? 0);
  if (!named && (times[0]?.clock?.form ?? 'bare') === 'bare') return null;

  const days = named?.days ?? DAILY;
  const quoted = `"every ${text.slice(0, length)}"`;
  if (typeof days === 'string') return { length, problem: `${quoted} ${days}` };
  const clocks: string[] = [];
  for (const time of times) {
    const clock = clockOf({ partOfDay: days.partOfDay, ...time }, days, quoted);
    if ('problem' in clock) return { length, ...clock };
    clocks.push([clock.hour, clock.minute].map((part) => String(part).padStart(2, '0')).join(':'));
  }
  const zones = times.flatMap(({ zone }) => zone ?? []);
  if (new Set(zones.map(({ name }) => name)).size > 1) {
    return { length, problem: `${quoted} names two zones. Make a schedule for each.` };
  }
  const sorted = [...new Set(clocks)].sort();
  const patterns = sorted.flatMap((clock) =>
    days.fields.map((fields) => `${Number(clock.slice(3))} ${Number(clock.slice(0, 2))} ${fields}`),
  );
  const words = `every ${days.words} at ${inWords(sorted)}`;
  return { length, words, zone: zones[0], recurrence: { kind: 'calendar', patterns } };
}

/** Always gives one time, though it may say nothing. */
function readTimes(text: string, start: number): { times: WrittenTime[]; length: number } {
  const first = readLeadingTime(text.slice(start));
  const times = [combine(first)];
  let length = start + (first.at(-1)?.end ?? 0);
  for (;;) {
    const [joint = ''] = AND.exec(text.slice(length)) ?? [];
    const parts = joint ? readLeadingTime(text.slice(length + joint.length)) : [];
    const time = combine(parts);
    if (!time.clock) return { times, length };
    times.push(time);
    length += joint.length + (parts.at(-1)?.end ?? 0);
  }
}

function clockOf(
  time: WrittenTime,
  days: Days,
  quoted: string,
): { hour: number; minute: number } | { problem: string } {
  const { clock, partOfDay, zone, ...day } = time;
  const problem = (words: string) => ({ problem: `${quoted} ${words}` });
  if (Object.keys(day).length > 0) {
    return problem('is ambiguous. Put the days first and then the time, as in "every mon,thu at 9:30".');
  }
  if (!clock) return problem('has no time of day. Add one, as in "every monday at 9am".');
  if (!isPossible(clock)) return problem('is not a valid time. Write it like 2:30pm or 14:30.');
  if (clock.second) return problem('has seconds. Give the time to the minute.');
  const unclear = unclearClock(time, clock, quoted);
  if (unclear) return { problem: unclear };
  const hour = hourOf(time, clock);
  if (days.words !== DAILY.words && (hour >= 24 || clock.form === 'midnight')) {
    return problem('is ambiguous: it could fall on that day or the next. Write the day itself, and 00:00 to 23:59.');
  }
  return { hour: hour % 24, minute: clock.minute };
}
