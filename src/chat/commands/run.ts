import { bindArguments, usageOf } from '../../agents/command.js';
import type { Command, Config } from '../../config/config.js';
import { Refusal } from '../../errors.js';
import { alternatives, closest } from '../../spelling.js';
import type { ChatCommand, Reading } from '../command.js';
import { code, line, type Message } from '../message.js';
import { OPTION_SUMMARIES } from '../options.js';
import { argumentsOf, withoutFiller } from '../words.js';

export const run: ChatCommand = {
  name: 'run',
  summary: 'Run a configured script, or list them',
  arguments: [
    { name: 'command', description: 'The script', kind: 'command', required: false },
    { name: 'args', description: 'Its arguments', kind: 'text', required: false },
  ],
  options: OPTION_SUMMARIES.filter(({ name }) => ['project', 'timeout', 'task'].includes(name)),
  read(rest, { config, options }) {
    const words = argumentsOf(rest);
    if (!words) return null;
    if (words.length === 0) return { kind: 'action', run: () => ({ message: scriptList(config) }) };

    const found = commandNamed(words, config);
    if (!found) return readUnknown(words, config);
    const { command, args } = found;
    try {
      bindArguments(command, args);
      return { kind: 'job', submission: { ...options, work: { command: command.name, args } } };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return couldBeArguments(args, command) ? { kind: 'near_miss', hint: error.message } : null;
    }
  },
};

/** `git status` finds `git-status` too. */
function commandNamed(words: string[], { commands }: Config): { command: Command; args: string[] } | null {
  for (const length of [1, 2]) {
    const command = commands[words.slice(0, length).join('-').toLowerCase()];
    if (command) return { command, args: words.slice(length) };
  }
  return null;
}

function readUnknown([name = '', ...args]: string[], { commands }: Config): Reading | null {
  const names = Object.keys(commands);
  const meant = commands[closest(name, names) ?? ''];
  const slip = meant ? couldBeArguments(args, meant) : withoutFiller(args).length === 0;
  return slip
    ? { kind: 'near_miss', hint: `There is no command called "${name}". ${alternatives(name, names)}` }
    : null;
}

/** One word too many is a slip. More make a sentence: `run test and fix what fails`. */
const couldBeArguments = (words: string[], command: Command): boolean =>
  withoutFiller(words).length <= command.args.length + 1;

function scriptList({ commands }: Config): Message {
  return {
    blocks: Object.values(commands).map((command) => {
      const remarks = [command.description, command.adminsOnly && 'admins only', command.confirm && 'asks first'];
      return line(code(usageOf(command)), ...remarks.flatMap((remark) => (remark ? ` · ${remark}` : [])));
    }),
  };
}
