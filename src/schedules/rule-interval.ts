import { FixedOffsetZone } from 'luxon';
import { DAY, HOUR, MINUTE, SECOND } from '../clock.js';
import { plural } from '../text.js';
import { inWords, type RuleReading, withZone } from './rule-reading.js';
import { readIn } from './when-in.js';
import { beginsRequest } from './when-words.js';

const LONGEST_MS = 366 * DAY;
// `every hour` leaves out the number that `in 1 hour` has.
const IMPLIED = /^(?:(other) |(half)[ -]|(quarter)[ -])?(hour|minute|min|second|(?<=other )(?:day|week))\b/i;

/** Reads `2h`, `90 minutes` or `hour`. */
export function readInterval(text: string): RuleReading | null {
  const [implied = '', other, half, quarter, unit = ''] = IMPLIED.exec(text) ?? [];
  if (/^second$/i.test(unit) && !beginsRequest(text.slice(implied.length))) return null;
  const amount = other ? 2 : half ? 0.5 : quarter ? 0.25 : 1;
  const stated = implied ? `${amount} ${unit}s${text.slice(implied.length)}` : text;
  // A time of day after it is for the caller to object to, and must not be taken as part of the length.
  const reading = readIn(stated.replace(/ at /i, '\nat '), 0, FixedOffsetZone.utcInstance);
  if (!reading) return null;

  const length = reading.length + text.length - stated.length;
  const quoted = `"every ${text.slice(0, length)}"`;
  const problem = (words: string): RuleReading => ({ length, problem: `${quoted} ${words}` });
  if ('problem' in reading) return problem('is ambiguous. Give one number and its unit, as in "every 90 min".');
  if (/(?:\d|\s)(?:mo|months?|y|yrs?|years?)\b/i.test(quoted)) {
    return problem('has no fixed length. Write "every month on the 1st at 8am", or a cron rule such as "0 8 1 */3 *".');
  }
  const ms = reading.at;
  if (ms < MINUTE)
    return problem('is too often: nothing runs more than once a minute. Write "every minute" or longer.');
  if (ms > LONGEST_MS) return problem('is longer than a year. Give a shorter interval.');
  return withZone({ length, words: `every ${lengthInWords(ms)}`, recurrence: { kind: 'interval', ms } }, text);
}

function lengthInWords(ms: number): string {
  const amounts = {
    day: Math.floor(ms / DAY),
    hour: Math.floor((ms % DAY) / HOUR),
    minute: Math.floor((ms % HOUR) / MINUTE),
    second: (ms % MINUTE) / SECOND,
  };
  const parts = Object.entries(amounts).flatMap(([unit, amount]) => (amount > 0 ? plural(amount, unit) : []));
  // Not "every day", which is what a time of day does: this one moves when the clocks change.
  return ms === DAY ? '24 hours' : inWords(parts).replace(/^1 (?=\w+$)/, '');
}
