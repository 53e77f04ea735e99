/** At most `length` characters, with an ellipsis where the end was cut. Never splits a surrogate pair. */
export function clip(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Like `clip`, but keeps the end. */
export function clipStart(text: string, length: number): string {
  return text.length <= length ? text : `…${text.slice(1 - length).replace(/^[\udc00-\udfff]/, '')}`;
}

/** The beginning of a text, on one line. */
export function headline(text: string, length: number): string {
  const start = text.trimStart().slice(0, length * 4);
  return clip(start.replace(/\s+/g, ' ').trim(), length);
}

/** At most `bytes` of UTF-8, ending on a whole character. */
export function clipBytes(text: string, bytes: number): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(Math.min(bytes, text.length * 3)));
  return text.slice(0, read);
}

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

// Node's own stripVTControlCharacters takes quadratic time, on Node 24, over titles that are never closed.
const ESC = '\u001b';
const ESCAPE_SEQUENCE = new RegExp(
  `${ESC}\\][^\u0007${ESC}]*(?:\u0007|${ESC}\\\\)|(?:${ESC}\\[|\u009b)[0-?]*[ -/]*[@-~]|${ESC}[ -/]*[0-~]`,
  'g',
);

/** Without a terminal's colours, cursor movements, titles and links. */
export const withoutEscapes = (text: string): string => text.replace(ESCAPE_SEQUENCE, '');

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
