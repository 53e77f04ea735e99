import { randomBytes } from 'node:crypto';
import type { ChatCommand, ReadContext, Reading } from '../chat/command.js';
import { forkIntoThread } from '../chat/commands/fork.js';
import { visibleJob } from '../chat/commands/shapes.js';
import { readRequest } from '../chat/grammar.js';
import { receipt } from '../chat/views/receipt.js';
import type { Config } from '../config/config.js';
import { Refusal } from '../errors.js';
import { isJobReference } from '../jobs/ids.js';
import { createMask } from '../secrets.js';
import { alternatives } from '../spelling.js';
import { headline } from '../text.js';
import { commandLineCommands, takesPrompt } from './command-line-list.js';
import { quoted, refuseStrayFlags, takeWordOptions } from './command-line-options.js';

export interface CommandLine {
  /** As the shell split them, with the command's name first. */
  words: string[];
  /** The words after `--`, in which nothing is an option. */
  literal: string[];
  /** Standard input, which ends the prompt. */
  input?: string;
}

export type LineReading = Exclude<Reading, { kind: 'near_miss' }> | { kind: 'lacks_prompt'; hint: string };

/** Stands in for text that the grammar must not look into. */
const MARK = `text${randomBytes(12).toString('hex')}`;

/** The chat grammar, but stricter: the first word is always a command, and what does not fit it is never a prompt. */
export function readCommandLine(line: CommandLine, config: Config, now: number): LineReading {
  const [name = '', ...given] = line.words;
  const commands = commandLineCommands(config);
  const command = commands.find((each) => each.name === name.toLowerCase());
  if (!command) {
    const names = commands.map((each) => each.name);
    throw new Refusal(
      'invalid',
      `There is no command "${name}". ${alternatives(name, names)} A prompt follows "errand ask".`,
    );
  }
  const { options, words } = takeWordOptions(given);
  const setting = { config, now, zone: config.timezone };
  const context: ReadContext = {
    ...setting,
    options,
    commands,
    readRequest: (text) => readRequest(text, setting, options),
  };

  const scriptAt = command.name === 'run' ? 0 : scriptWithin(command, words, config);
  if (scriptAt === null && takesPrompt(command)) return readWithPrompt(command, { ...line, words }, context);
  if (line.input !== undefined) throw new Refusal('invalid', 'This command takes no prompt. Leave "-" out.');
  const phrases = [...words, ...line.literal].map((word, index) =>
    index > (scriptAt ?? Number.POSITIVE_INFINITY) && !/^[^\s"'“‘=]+$/.test(word) ? quoted(word) : word,
  );
  return accepted(command, command.read(phrases.join(' '), context));
}

/** Where the script's name stands in `at 2am run deploy prod`. */
function scriptWithin(command: ChatCommand, words: string[], { commands }: Config): number | null {
  if (!takesRequest(command)) return null;
  const index = words.findIndex((word, at) => words[at - 1] === 'run' && word.toLowerCase() in commands);
  return index < 0 ? null : index;
}

function readWithPrompt(
  command: ChatCommand,
  { words, literal, input }: CommandLine,
  context: ReadContext,
): LineReading {
  refuseStrayFlags(words);
  const exact = [literal.join(' '), input].filter(Boolean).join('\n\n');
  if (command.name === 'fork') return readFork(words, exact, context);
  const rest = words.join(' ').trim();
  if (exact.trim() !== '') return accepted(command, readWithExactText(command, rest, exact, context));

  const reading = command.read(rest, context);
  if (reading?.kind !== 'near_miss') return accepted(command, reading);
  const completed = command.read(`${rest} ${MARK}`.trim(), context);
  const lacksPrompt = completed?.kind === 'action' || promptOf(completed) === MARK;
  return lacksPrompt ? { kind: 'lacks_prompt', hint: reading.hint } : accepted(command, reading);
}

function readWithExactText(command: ChatCommand, rest: string, exact: string, context: ReadContext): Reading | null {
  const filled = (reading: Reading): Reading => {
    if (reading.kind !== 'job') return reading;
    const start = promptOf(reading);
    if (!start?.endsWith(MARK)) throw misuse(command);
    const prompt = [start.slice(0, -MARK.length).trimEnd(), exact].filter(Boolean).join('\n\n');
    return { kind: 'job', submission: { ...reading.submission, work: { ...reading.submission.work, prompt } } };
  };
  if (!takesRequest(command)) {
    const reading = command.read(`${rest} ${MARK}`.trim(), context);
    return reading && filled(reading);
  }
  // A schedule shows its request as it was written, so there the stand-in must be fit to read.
  const shown = `“${headline(createMask(context.config.secrets)(exact), 200)}”`;
  const readInner = (text: string): Reading => filled(context.readRequest(text.replace(shown, MARK)));
  return command.read(`${rest} ${shown}`.trim(), { ...context, readRequest: readInner });
}

const takesRequest = (command: ChatCommand): boolean => command.arguments.some(({ name }) => name === 'request');

/** In chat, `fork` without a job may be the start of a prompt. */
function readFork([reference = '', ...words]: string[], exact: string, { options }: ReadContext): LineReading {
  if (!isJobReference(reference)) throw new Refusal('invalid', 'Which job? Write "errand fork <job> [prompt]".');
  const prompt = [words.join(' '), exact].filter(Boolean).join('\n\n');
  const submission = { ...options, ...(prompt && { work: { prompt } }) };
  return {
    kind: 'action',
    run: (core, caller) => receipt(forkIntoThread(core, visibleJob(core, caller, reference), submission, caller)),
  };
}

function promptOf(reading: Reading | null): string | null {
  return reading?.kind === 'job' && 'prompt' in reading.submission.work ? reading.submission.work.prompt : null;
}

function accepted(command: ChatCommand, reading: Reading | null): Exclude<Reading, { kind: 'near_miss' }> {
  if (reading === null) throw misuse(command);
  if (reading.kind === 'near_miss') throw new Refusal('invalid', reading.hint.replaceAll(MARK, '-'));
  return reading;
}

function misuse({ name }: ChatCommand): Refusal {
  return new Refusal(
    'invalid',
    `That is not how ${name} is used: see "errand ${name} --help". A prompt follows "errand ask".`,
  );
}
