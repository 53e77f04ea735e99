import type { Recurrence } from './recurrence.js';
import { readLeadingTime } from './when-at.js';
import type { WrittenZone } from './written-zone.js';

/** The rule that a text began with, and how many characters said so. */
export type RuleReading = { length: number } & (
  | { recurrence: Recurrence; words: string; zone?: WrittenZone }
  | { problem: string }
);

/** Adds the zone that follows a rule, if one does. */
export function withZone(reading: RuleReading, text: string): RuleReading {
  // The time grammar knows a zone only after a clock, and then tells `ET` from `et al`.
  const clock = 'noon';
  const [, part] = readLeadingTime(clock + text.slice(reading.length));
  if (!part?.says.zone || 'problem' in reading) return reading;
  return { ...reading, zone: part.says.zone, length: reading.length + part.end - clock.length };
}

export const inWords = (items: string[]): string => new Intl.ListFormat('en-GB').format(items);
