import { OPTION_SUMMARIES, REVIEW_OPTION_SUMMARIES, takeOptions } from '../chat/options.js';
import { Refusal } from '../errors.js';
import type { JobOptions } from '../jobs/submission.js';
import { closest } from '../spelling.js';

const NAMES = [...OPTION_SUMMARIES, ...REVIEW_OPTION_SUMMARIES].map(({ name }) => name);
const CLIENT_FLAGS = ['json', 'wait', 'help'];
const QUOTES = ['""', "''", '“”', '‘’'];

/** A shell has already split the words, so `--key value` may stand anywhere, and a value may hold spaces. */
export function takeWordOptions(given: string[]): { options: JobOptions; words: string[] } {
  const options: JobOptions = {};
  const words: string[] = [];
  const waiting = [...given];
  for (let word = waiting.shift(); word !== undefined; word = waiting.shift()) {
    const [name, attached] = word.startsWith('--') ? pairOf(word.slice(2)) : [];
    if (name === undefined) {
      words.push(word);
      continue;
    }
    const isSwitch = name === 'fix' && !/^(yes|no|true|false|on|off)$/i.test(waiting[0] ?? '');
    const value = attached ?? (isSwitch ? 'yes' : waiting.shift());
    if (value === undefined) throw new Refusal('invalid', `${word} needs a value after it.`);
    Object.assign(options, optionOf(name, value));
  }
  for (const end of [0, -1]) {
    for (;;) {
      const [name, value] = pairOf(words.at(end) ?? '');
      // `"agent=codex fix it"` is a whole request in one word, which the grammar reads.
      if (name === undefined || value === undefined || (end === 0 && words.length === 1 && /\s/.test(value))) break;
      Object.assign(options, optionOf(name, value));
      words.splice(end, 1);
    }
  }
  return { options, words };
}

/** A mistyped flag must not become part of a paid prompt. */
export function refuseStrayFlags(words: string[]): void {
  for (const [index, word] of words.entries()) {
    const name = /^--?([a-z][\w-]*)(=\S*)?$/i.exec(word)?.[1];
    const meant = name && closest(name, [...NAMES, ...CLIENT_FLAGS]);
    if (!name || (!meant && index > 0)) continue;
    const guess = meant ? ` Did you mean --${meant}?` : '';
    throw new Refusal(
      'invalid',
      `There is no option ${word}.${guess} If it is part of the prompt, put "--" before the prompt.`,
    );
  }
}

/** As the grammar reads a phrase. */
export function quoted(text: string): string {
  const [open, close] = QUOTES.find((pair) => !text.includes(pair.charAt(1))) ?? '';
  if (open === undefined)
    throw new Refusal('invalid', 'A value cannot hold every kind of quotation mark. Leave one out.');
  return open + text + close;
}

function pairOf(word: string): [name?: string, value?: string] {
  const [, key = '', value] = /^([a-z_-]+)(?:=(.*))?$/is.exec(word) ?? [];
  const name = key.toLowerCase().replaceAll('-', '_');
  return NAMES.includes(name) ? [name, value] : [];
}

function optionOf(name: string, value: string): JobOptions {
  if (value.trim() === '' || value.includes('\n')) throw new Refusal('invalid', `${name} needs a value, on one line.`);
  const { options, problem } = takeOptions(`${name}=${quoted(value)}`, true);
  if (problem) throw new Refusal('invalid', problem);
  return options;
}
