import { z } from 'zod';
import { parseDuration } from '../durations.js';
import { alternatives, closest } from '../spelling.js';

/** Turns text into a value, or calls `refuse` with what is wrong and the fix. */
type Reader<T> = (text: string, refuse: (message: string) => never) => T;

/** One value. Files give text; settings given in code may also be numbers and booleans. */
export function scalar<T>(expected: string, read: Reader<T>) {
  return z.union([z.string(), z.number(), z.boolean()], { error: expected }).transform((input, context) => {
    const refuse = (message: string): never => {
      context.issues.push({ code: 'custom', message, input });
      return z.NEVER;
    };
    if (typeof input === 'number' && Math.abs(input) > Number.MAX_SAFE_INTEGER) {
      return refuse('This number is too large to keep its digits. Put it in quotes.');
    }
    return read(String(input), refuse);
  });
}

/** A value that `read` understands, once trimmed; null from it means that it does not. */
export function readable<T>(expected: string, read: (text: string) => T | null) {
  return scalar(expected, (text, refuse) => read(text.trim()) ?? refuse(`${quote(text)} is not valid. ${expected}`));
}

export function quote(text: string): string {
  // Anything long is more likely a pasted secret than a slip.
  return text.length > 32 ? 'This' : JSON.stringify(text);
}

export const verbatim = scalar('Write one value, in quotes if it has brackets or a colon.', (text) => text);
export const trimmed = verbatim.transform((text) => text.trim());
export const reference = trimmed.transform((text) => text.toLowerCase());

/** Text that must not be blank. */
export function wording(expected: string) {
  return scalar(expected, (text, refuse) => text.trim() || refuse(expected));
}

export const flag = readable('Write true or false.', (text) => {
  if (/^(true|yes|y|on|1)$/i.test(text)) return true;
  return /^(false|no|n|off|0)$/i.test(text) ? false : null;
});

export const count = readable('Write a whole number, 0 or more.', (text) =>
  /^\+?\d{1,9}(\.0)?$/.test(text) ? Number(text) : null,
);

export const duration = readable('Write a duration with its unit, such as 30s, 10m or 1h30m.', (text) =>
  text === '0' ? 0 : parseDuration(text),
);

export const webAddress = trimmed.refine(
  (url) => /^https?:\/\//i.test(url) && URL.canParse(url),
  'This is not a URL. Write one that starts with https:// or http://.',
);

/** Milliseconds, or null for `none`. */
export const timeLimit = readable('Write a duration with its unit, such as 10m, or none for no limit.', (text) =>
  /^none$/i.test(text) ? 'none' : parseDuration(text) || null,
).transform((limit) => (limit === 'none' ? null : limit));

export const size = readable('Write a size with its unit, such as 500KB or 50MB.', (text) => {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*(b|[kmg](?:i?b)?)$/.exec(text.toLowerCase()) ?? [];
  return Math.round(Number(amount) * 1024 ** 'bkmg'.indexOf(unit.charAt(0))) || null;
});

export function oneOf<const T extends string>(choices: readonly T[]) {
  return scalar(
    `Choose from: ${choices.join(', ')}.`,
    (text, refuse) =>
      choices.find((choice) => choice === text.trim().toLowerCase()) ??
      refuse(`${quote(text)} is not valid. ${alternatives(text, choices)}`),
  ).meta({ examples: [...choices] });
}

export const timezone = scalar('Write a zone such as Europe/Berlin.', (text, refuse) => {
  const zone = knownZone(text.trim());
  if (zone) return zone;
  const zones = Intl.supportedValuesOf('timeZone');
  const city = `/${text.trim().replace(/.*\//, '').replaceAll(' ', '_').toLowerCase()}`;
  const guess = zones.find((name) => name.toLowerCase().endsWith(city)) ?? closest(text, zones);
  const fix = guess ? `Did you mean ${guess}?` : 'Write a region and a city, such as Europe/Berlin, or UTC.';
  return refuse(`${quote(text)} is not a time zone. ${fix}`);
});

/** An IANA zone in its usual case. Abbreviations are left out: IST and CST each name several zones. */
export function knownZone(name: string): string | null {
  if (!/\/|^(utc|gmt)$/i.test(name)) return null;
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions();
    return timeZone.toLowerCase() === name.toLowerCase() ? timeZone : name;
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
}

/** A list, or its items as one value with commas between. */
export function listOf<T>(item: z.ZodType<T>, expected: string) {
  const separated = verbatim.transform((text): unknown => text.split(/\s*[,;]\s*/).filter(Boolean));
  return z.union([z.array(item), separated.pipe(z.array(item))], { error: expected });
}

/** Fixed keys. The message for unknown ones has a line for each. */
export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  const known = Object.keys(shape);
  const unknownKey = (key: string): string => {
    if (/^\d[\d.]*$/.test(key)) return 'Inside braces a comma ends a value. Write the number before it with no comma.';
    if (/[:=]/.test(key)) return 'Write key: value, with a space after the colon.';
    return `Unknown key. ${alternatives(key, known)}`;
  };
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map(unknownKey).join('\n')
        : `Write "key: value" lines here. The keys are: ${known.join(', ')}.`,
  });
}

const oneWord = z
  .string()
  .regex(/^[\p{L}\p{N}][\p{L}\p{N}_.:-]*$/u, 'A name is one word of letters, digits and - _ . : signs. Rename it.');

/** Entries under names that people choose, and later type in any case. */
export function named<Entry extends z.ZodType>(entry: Entry, example: string, name = oneWord) {
  return z.record(name, entry, { error: `Write each under its name, as in ${example}.` }).check((context) => {
    const seen = new Set<string>();
    for (const key of Object.keys(context.value)) {
      const message = 'Another name differs from this one only in case. Rename one of them.';
      if (seen.has(key.toLowerCase())) context.issues.push({ code: 'custom', path: [key], message, input: key });
      seen.add(key.toLowerCase());
    }
  });
}
