import type { JobOptions, Submission } from '../jobs/submission.js';
import { clip } from '../text.js';
import type { ReadContext, Reading } from './command.js';
import { commandsOf } from './commands/index.js';
import { takeOptions } from './options.js';
import { intendedCommand } from './slips.js';
import { splitFirstWord } from './words.js';

type Setting = Pick<ReadContext, 'config' | 'now' | 'zone'>;

/** A command word counts only when the whole message parses as that command. Everything else is a prompt. */
export function readRequest(request: string, setting: Setting, inherited: JobOptions = {}): Reading {
  const taken = takeOptions(request);
  const options = { ...inherited, ...taken.options };
  const text = taken.text || (Object.keys(options).length === 0 ? 'help' : 'ask');
  const asPrompt: Submission = { ...options, work: { prompt: text } };
  if (taken.problem) return { kind: 'near_miss', hint: taken.problem, asPrompt };

  const context: ReadContext = {
    ...setting,
    options,
    commands: commandsOf(setting.config),
    readRequest: (inner) => readRequest(inner, setting, options),
  };
  const { word, rest } = splitFirstWord(text);
  const reading = context.commands.find(({ name }) => name === word)?.read(rest, context);
  if (reading) return reading.kind === 'near_miss' ? { asPrompt, ...reading } : reading;
  const meant = intendedCommand(text, context);
  return meant === null
    ? { kind: 'job', submission: asPrompt }
    : { kind: 'near_miss', hint: `Did you mean "${clip(meant, 200)}"?`, asPrompt };
}
