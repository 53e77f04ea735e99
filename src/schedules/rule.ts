import { nextRun, type Recurrence } from './recurrence.js';
import { readCalendar } from './rule-calendar.js';
import { readCron } from './rule-cron.js';
import { readInterval } from './rule-interval.js';
import { beginsStatement, withoutSeparator } from './when-words.js';
import { WEEKDAY } from './written-time.js';
import { meaningOf } from './written-zone.js';

export interface Rule {
  /** As it was written. */
  text: string;
  recurrence: Recurrence;
  words: string;
  zone: string;
}

export type Every = { kind: 'rule'; rule: Rule; rest: string } | { kind: 'problem'; message: string };

const LONGEST_RULE = 300;
/** Words that plainly go on with the rule. Left in the request, they would be ignored, and the job would run too often. */
const QUALIFIER = new RegExp(
  String.raw`^,? (?:(?:except|excluding|but not|until|till|starting|between|during)\b|(?:at|from|on the) (?:[\d:]|noon|midnight|half past)|` +
    String.raw`for \d+ (?:hour|day|week|month)|(?:and |only )?(?:on |from |every )?(?:weekdays?|weekends?|daily|${WEEKDAY}s?)(?![\w'’]))`,
  'i',
);

/**
 * Reads what follows the word in `every <rule> <request>`; `rest` is the request, untouched.
 * Null means that the text does not begin with a rule, so the whole message is an ordinary prompt.
 */
export function readEvery(source: string, options: { now: number; zone: string }): Every | null {
  const start = source.trimStart();
  const head = start.slice(0, LONGEST_RULE);
  const reading = readCron(head) ?? readCalendar(head) ?? readInterval(head);
  if (!reading) return null;

  const text = start.slice(0, reading.length);
  const after = start.slice(reading.length);
  const problem = (message: string): Every => ({ kind: 'problem', message });
  if ('problem' in reading) return beginsStatement(after) ? null : problem(reading.problem);
  if (beginsStatement(after)) {
    return problem(`That may be a remark and not a schedule. For a schedule, put a colon after "every ${text}".`);
  }
  if (QUALIFIER.test(after)) {
    return problem(
      `What follows "every ${text}" seems to narrow it in a way that I cannot read. Write a cron rule, such as "0 9-17/2 * * 1-5", or put a colon where the request begins.`,
    );
  }
  // People say PST all year round, and mean the clocks of that place.
  const meant = reading.zone && (reading.zone.place ?? meaningOf(reading.zone));
  if (typeof meant === 'string') return problem(meant);
  const { recurrence, words } = reading;
  const zone = meant?.name ?? options.zone;
  if (nextRun(recurrence, zone, options.now) === null) {
    return problem(`"every ${text}" never comes: there is no such day. Check the day and the month.`);
  }
  return { kind: 'rule', rule: { text, recurrence, words, zone }, rest: withoutSeparator(after) };
}
