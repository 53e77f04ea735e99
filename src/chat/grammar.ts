import { Refusal } from '../errors.js';
import type { JobOptions, Submission } from '../jobs/submission.js';
import { closest } from '../spelling.js';
import type { ChatCommand, ReadContext, Reading } from './command.js';
import { commandsOf } from './commands/index.js';
import { takeOptions } from './options.js';
import { withoutFiller, wordsOf } from './words.js';

type Setting = Pick<ReadContext, 'config' | 'now' | 'zone'>;

/** Words that people expect to be commands. */
const EXPECTED = new Map([
  ['stop', 'cancel'],
  ['abort', 'cancel'],
  ['kill', 'cancel'],
  ['list', 'jobs'],
  ['rerun', 'retry'],
]);

/** A command word counts only when the whole message parses as that command. Everything else is a prompt. */
export function readRequest(request: string, setting: Setting, inherited: JobOptions = {}): Reading {
  let taken: ReturnType<typeof takeOptions>;
  try {
    taken = takeOptions(request);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { kind: 'near_miss', hint: error.message, asPrompt: { ...inherited, work: { prompt: request.trim() } } };
  }
  const options = { ...inherited, ...taken.options };
  const text = taken.text || (Object.keys(options).length === 0 ? 'help' : 'ask');
  const asPrompt: Submission = { ...options, work: { prompt: text } };
  const context: ReadContext = {
    ...setting,
    options,
    commands: commandsOf(setting.config),
    readRequest: (inner) => readRequest(inner, setting, options),
  };

  const [head, word = ''] = /^([a-z][a-z\d-]*)(?:\s+|[.!?]*$)/i.exec(text) ?? [''];
  const rest = text.slice(head.length);
  const command = context.commands.find(({ name }) => name === word.toLowerCase());
  const reading = command ? command.read(rest, context) : readSlip(word, rest, context);
  if (reading?.kind === 'near_miss') return { ...(taken.text && { asPrompt }), ...reading };
  return reading ?? { kind: 'job', submission: asPrompt };
}

/** A message that would be a command but for its first word. */
function readSlip(word: string, rest: string, context: ReadContext): Reading | null {
  if (word.length < 3) return null;
  const name =
    EXPECTED.get(word.toLowerCase()) ??
    closest(
      word,
      context.commands.filter(canBeMistyped).map(({ name }) => name),
    );
  const meant = context.commands.find((command) => command.name === name)?.read(rest, context);
  // "list files" and "log requests" are prompts, though "jobs files" and "logs requests" would be slips.
  if (!meant || (meant.kind === 'near_miss' && withoutFiller(wordsOf(rest) ?? []).length > 0)) return null;
  const corrected = meant.kind === 'near_miss' ? name : `${name} ${rest}`.trim();
  return { kind: 'near_miss', hint: `Did you mean "${corrected}"?` };
}

/** One that takes any text cannot be told from a prompt whose first word resembles it. */
const canBeMistyped = (command: ChatCommand): boolean =>
  !command.arguments.some(({ name }) => name === 'prompt' || name === 'request');
