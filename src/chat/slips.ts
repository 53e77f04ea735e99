import { readEvery } from '../schedules/rule.js';
import { readWhen } from '../schedules/when.js';
import { closest } from '../spelling.js';
import type { ChatCommand, ReadContext } from './command.js';
import { splitFirstWord, withoutFiller, wordsOf } from './words.js';

/** Words that people expect to be commands. */
const EXPECTED = new Map([
  ['stop', 'cancel'],
  ['abort', 'cancel'],
  ['kill', 'cancel'],
  ['list', 'jobs'],
  ['rerun', 'retry'],
]);

const DRESSING = /^(?:(?:please|pls|(?:can|could) you),?\s+|\/errand\s+|\/)+/i;
const A_DAY = /^(?:on )?(?:today|tonight|tomorrow|(?:mon|tues|wednes|thurs|fri|satur|sun)day)\b/i;

/** For a message that is no command: the command that was probably meant, or null if it is simply a prompt. */
export function intendedCommand(text: string, context: ReadContext): string | null {
  const time = A_DAY.test(text) ? readWhen('at', text, context) : null;
  if (time?.kind === 'time' && time.rest !== '') return `at ${text}`;
  const plain = text
    .replace(/^([`*_]+)(.+)\1$/, '$2')
    .replace(DRESSING, '')
    .replace(/^(\w+),/, '$1');
  return withRightWord(plain, context) ?? withTimeFirst(plain, context);
}

function withRightWord(text: string, context: ReadContext): string | null {
  const { word, rest } = splitFirstWord(text);
  const commands = context.commands.filter(canBeMistyped);
  const name =
    word.length < 3
      ? null
      : (EXPECTED.get(word) ??
        closest(
          word,
          commands.map((command) => command.name),
        ));
  const meant = commands.find((command) => command.name === name)?.read(rest, context);
  if (!meant) return null;
  if (meant.kind !== 'near_miss') return `${name} ${rest}`.trim();
  // "list files" and "log requests" are prompts, though "jobs files" and "logs requests" would be slips.
  return withoutFiller(wordsOf(rest) ?? []).length === 0 ? name : null;
}

/** One that takes any text cannot be told from a prompt whose first word resembles it. A rule must parse, though. */
const canBeMistyped = ({ name, arguments: taken }: ChatCommand): boolean =>
  name === 'every' || !taken.some((argument) => argument.name === 'prompt' || argument.name === 'request');

/** `run deploy prod at 2am` would otherwise set an agent to work now. */
function withTimeFirst(text: string, context: ReadContext): string | null {
  const { word, rest } = splitFirstWord(text);
  const run = context.commands.find(({ name }) => name === 'run');
  const words = (word === 'run' && wordsOf(rest)) || [];
  for (let count = 1; count < Math.min(words.length, 10); count++) {
    const [script, when] = [words.slice(0, count).join(' '), words.slice(count).join(' ')];
    const timed = run?.read(script, context)?.kind === 'job' ? asTime(when, context) : null;
    if (timed) return `${timed} run ${script}`;
  }
  return null;
}

function asTime(text: string, context: ReadContext): string | null {
  const { word, rest } = splitFirstWord(text);
  const isWorded = word === 'at' || word === 'in' || word === 'every';
  const time =
    word === 'every'
      ? readEvery(rest, context)
      : readWhen(word === 'in' ? 'in' : 'at', isWorded ? rest : text, context);
  if (!time || !('rest' in time) || time.rest.trim() !== '') return null;
  return isWorded ? text : `at ${text}`;
}
