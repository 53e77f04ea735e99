import { DAY, HOUR, MINUTE, SECOND } from './clock.js';

const UNITS: [RegExp, number][] = [
  [/^(ms|msecs?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hrs?|hours?)$/, HOUR],
  [/^(d|days?)$/, DAY],
  [/^(w|wks?|weeks?)$/, 7 * DAY],
];
const TERM = /(\d+(?:\.\d+)?)\s*([a-z]+)(?:\s*,\s*(?:and\s+)?|\s+and\s+|\s*)/y;

/** Reads `10m`, `10 min`, `1h30m` or `1 hour and 30 minutes` as milliseconds; null if that is not all of the text. */
export function parseDuration(text: string): number | null {
  const source = text.trim().toLowerCase();
  let total = 0;
  TERM.lastIndex = 0;
  do {
    const [, amount, word = ''] = TERM.exec(source) ?? [];
    const unit = UNITS.find(([name]) => name.test(word));
    if (!unit) return null;
    total += Number(amount) * unit[1];
  } while (TERM.lastIndex < source.length);
  return Math.round(total);
}

/** The two largest units, as in `2m 13s`. */
export function formatDuration(ms: number): string {
  const seconds = Math.round(Math.max(0, ms) / SECOND);
  if (seconds === 0) return ms > 0 ? '<1s' : '0s';
  const parts: [number, string][] = [
    [Math.floor(seconds / 86_400), 'd'],
    [Math.floor(seconds / 3_600) % 24, 'h'],
    [Math.floor(seconds / 60) % 60, 'm'],
    [seconds % 60, 's'],
  ];
  const first = parts.findIndex(([amount]) => amount > 0);
  return parts
    .slice(first, first + 2)
    .filter(([amount]) => amount > 0)
    .map(([amount, unit]) => `${amount}${unit}`)
    .join(' ');
}
