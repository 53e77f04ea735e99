import { Cron } from 'croner';
import type { Zone } from 'luxon';
import { DAY, MINUTE } from '../clock.js';
import { place } from './calendar.js';
import { zoneNamed } from './written-zone.js';

export type Recurrence =
  | { kind: 'interval'; ms: number }
  /** Whenever any of these five-field cron patterns matches the zone's clocks. */
  | { kind: 'calendar'; patterns: string[] };

/**
 * The first run after `after`; null if there is none.
 * An interval keeps in step with `beat`, the time of any one of its runs, however late the others were.
 */
export function nextRun(recurrence: Recurrence, zone: string, after: number, beat = after): number | null {
  if (recurrence.kind === 'interval') return beat + (Math.floor((after - beat) / recurrence.ms) + 1) * recurrence.ms;
  const runs = recurrence.patterns.flatMap((pattern) => nextMatch(pattern, zoneNamed(zone), after) ?? []);
  return runs.length > 0 ? Math.min(...runs) : null;
}

/** `first` and the runs that follow it, `count` in all. */
export function runsFrom(recurrence: Recurrence, zone: string, first: number | null, count: number): number[] {
  if (first === null || count === 0) return [];
  return [first, ...runsFrom(recurrence, zone, nextRun(recurrence, zone, first), count - 1)];
}

/**
 * Croner finds the readings of the clock, and they are placed here as `at` places them, in named zones and offsets alike.
 * A time of day comes once, even where the clocks skip or repeat it. A pattern for every hour follows the clocks.
 */
function nextMatch(pattern: string, zone: Zone, after: number): number | null {
  const cron = new Cron(pattern, { utcOffset: 0, mode: '5-part' });
  const everyHour = /^\S+ (?:\*|\*\/1|0-23) /.test(pattern);
  const offsetsNear = (time: number): number[] => [time - DAY, time + DAY].map((near) => zone.offset(near) * MINUTE);
  let best: number | null = null;
  // Around a change of the clocks a later reading can come earlier, so the search starts and ends wide of the mark.
  let wall = cron.nextRun(new Date(after + Math.min(...offsetsNear(after))));
  while (wall && (best === null || wall.getTime() < best + Math.max(...offsetsNear(best)))) {
    const { instants, at } = place(wall.getTime(), zone);
    const run = (everyHour ? instants : [at]).find((instant) => instant > after);
    if (run !== undefined && (best === null || run < best)) best = run;
    wall = cron.nextRun(wall);
  }
  return best;
}
