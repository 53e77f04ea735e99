import { readFileSync } from 'node:fs';
import { codeOf, messageOf } from '../errors.js';
import type { Problem } from './problems.js';

/** What stands in the text for bytes that could not be decoded. */
export const UNDECODED = '\uFFFD';
export const NOT_UTF8 = 'This line has a character in an unknown encoding. Save the file as UTF-8.';

// A folder named .env is usually a Python environment.
const ABSENT = new Set<string | null>(['ENOENT', 'ENOTDIR', 'EISDIR']);

/** The text of a file, however an editor saved it, with `\n` line ends; null if there is no such file. */
export function readTextFile(file: string, problems: Problem[]): string | null {
  try {
    return tidy(decode(readFileSync(file)));
  } catch (error) {
    if (ABSENT.has(codeOf(error))) return null;
    const message = `Cannot be read (${codeOf(error) ?? messageOf(error)}). Let Errand's user read it, or remove it.`;
    problems.push({ file, line: null, key: null, message });
    return '';
  }
}

function decode(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const zero = bytes.subarray(0, 64).indexOf(0);
  if (mark === 'fffe' || (mark !== 'feff' && zero % 2 === 1)) return new TextDecoder('utf-16le').decode(bytes);
  if (mark === 'feff' || zero % 2 === 0) return new TextDecoder('utf-16be').decode(bytes);
  return bytes.toString('utf8');
}

function tidy(text: string): string {
  return (
    text
      .replace(/\r*\n|\r/g, '\n')
      // Joining files leaves marks in the middle, and copying from a web page leaves no-break spaces.
      .replace(/^\uFEFF+/gm, '')
      .replace(/^[ \u00A0]+|(?<=[:,-])\u00A0/gm, (spaces) => ' '.repeat(spaces.length))
  );
}
