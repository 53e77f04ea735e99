import { isJobReference } from '../jobs/ids.js';

/** Words that people add to a command without making it a sentence: `cancel it`, `status please`. */
const FILLER = new Set(
  'a again all everything id it job jobs just last latest me mine my now one please pls review run task thanks that the them these this those'.split(
    ' ',
  ),
);

// No command takes more, so a long prompt is not split up just to learn that it is one.
const LONGEST_COMMAND = 2_000;

/** The first word in lower case, if it could be a command's name, and what follows it. */
export function splitFirstWord(text: string): { word: string; rest: string } {
  const [head, word = ''] = /^([a-z][a-z\d-]*)(?:\s+|[.!?]*$)/i.exec(text) ?? [''];
  return { word: word.toLowerCase(), rest: text.slice(head.length) };
}

/** The words of a command's arguments, without closing punctuation or backticks; null for a long text. */
export function wordsOf(text: string): string[] | null {
  if (text.length > LONGEST_COMMAND) return null;
  return text
    .replace(/[.!?]+$/, '')
    .replaceAll('`', '')
    .split(/\s+/)
    .filter(Boolean);
}

/** Like `wordsOf`, but exact, and quotes keep a phrase together. */
export function argumentsOf(text: string): string[] | null {
  if (text.length > LONGEST_COMMAND) return null;
  const matches = text.matchAll(/"([^"]*)"|“([^”]*)”|'([^']*)'|‘([^’]*)’|(\S+)/g);
  return [...matches].map((match) => match.slice(1).find((group) => group !== undefined) ?? '');
}

export const withoutFiller = (words: string[]): string[] =>
  words.filter((word) => !FILLER.has(word.toLowerCase().replace(/[,.!?]+$/, '')));

/** Whether the words after a command word are too slight to be a prompt. */
export function isSlight(words: string[]): boolean {
  const meaningful = withoutFiller(words).filter((word) => !isJobReference(word.replace(/,$/, '')));
  return words.length === 1 || meaningful.length === 0;
}
