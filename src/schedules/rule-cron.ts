import { Cron } from 'croner';
import cronstrue from 'cronstrue';
import { messageOf } from '../errors.js';
import { type RuleReading, withZone } from './rule-reading.js';

const NAME = 'jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun';
const VALUE = String.raw`(?:\d+[LW]?|[*?]|LW?|${NAME})`;
const FIELD = `${VALUE}(?:[,/#-]${VALUE})*`;
const BARE = new RegExp(String.raw`^(?:cron )?((?=[\d*])${FIELD}(?: +${FIELD}){1,6})(?=[\s,:;]|$)`, 'i');
const QUOTED = /^(?:cron )?["'`“‘]([\d*][^"'`”’\n]{0,200})["'`”’]/i;
const FORM = 'Write five fields in quotes: minute, hour, day, month and weekday, as in "30 9 * * 1-5".';

/** Reads a cron rule, bare or in quotes. */
export function readCron(text: string): RuleReading | null {
  const [whole, written = ''] = QUOTED.exec(text) ?? BARE.exec(text) ?? [];
  const fields = written.trim().split(/\s+/);
  if (whole === undefined || (fields.length < 5 && !written.includes('*'))) return null;

  const { length } = whole;
  const pattern = fields.join(' ');
  if (fields.length !== 5) {
    const seconds =
      fields.length > 5 ? ' Nothing runs more often than once a minute, so there is none for seconds.' : '';
    return { length, problem: `"${pattern}" does not have the five fields of a cron rule.${seconds} ${FORM}` };
  }
  try {
    new Cron(pattern, { mode: '5-part' });
    const words = cronstrue.toString(pattern, { use24HourTimeFormat: true }).replace(/^./, (c) => c.toLowerCase());
    return withZone({ length, words, recurrence: { kind: 'calendar', patterns: [pattern] } }, text);
  } catch (error) {
    const cause = messageOf(error).replace(/^CronPattern: |\.$/g, '');
    return { length, problem: `"${pattern}" is not a valid cron rule (${cause}). ${FORM}` };
  }
}
