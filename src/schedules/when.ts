import { DateTime } from 'luxon';
import { readAt } from './when-at.js';
import { readIn } from './when-in.js';
import { withoutSeparator } from './when-words.js';
import { zoneNamed } from './written-zone.js';

export type When = { kind: 'time'; at: number; rest: string } | { kind: 'problem'; message: string; rest: string };

/**
 * Reads what follows the word in `at <time> <request>` or `in <duration> <request>`; `rest` is the request, untouched.
 * Null means that the text does not begin with a time, so the whole message is an ordinary prompt.
 */
export function readWhen(word: 'at' | 'in', text: string, options: { now: number; zone: string }): When | null {
  const { now } = options;
  const zone = zoneNamed(options.zone);
  const source = text.trimStart();
  const reading = (word === 'at' ? readAt : readIn)(source, now, zone);
  if (!reading) return null;

  const rest = withoutSeparator(source.slice(reading.length));
  const problem = (message: string): When => ({ kind: 'problem', message, rest });
  if ('problem' in reading) return problem(reading.problem);

  const quoted = `"${source.slice(0, reading.length)}"`;
  if (reading.at <= now) {
    return problem(`${quoted} is in the past. Give a time still to come, as in "at 9am tomorrow" or "in 10 min".`);
  }
  if (reading.at > DateTime.fromMillis(now, { zone }).plus({ years: 1 }).toMillis()) {
    return problem(`${quoted} is more than a year ahead. Give a time within the next year.`);
  }
  return { kind: 'time', at: reading.at, rest };
}
