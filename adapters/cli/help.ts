import type { Command } from 'commander';
import type { CommandSummary } from '../../src/chat/platform.js';
import { Refusal } from '../../src/errors.js';
import type { CommandLineSummary } from '../../src/outside/command-line-list.js';
import { alternatives } from '../../src/spelling.js';
import { ClientError } from '../client/client-error.js';
import { callBot } from '../client/request.js';
import { FLAGS, type Flag } from './arguments.js';
import { createProgram } from './program.js';

const ASK_FOR_MS = 2_000;

const EXAMPLES = `
Examples:
  errand ask --wait fix the flaky login test
  git diff | errand review --agent codex --wait -
  errand at 2am run test
  errand jobs failed --json

A job's commands go to the running bot: the one in ERRAND_HOME (~/.errand), or the one
at ERRAND_URL, with ERRAND_API_TOKEN. "errand <command> --help" says more.`;

const ON_PROMPTS = `
An option is --key value anywhere, or key=value first or last. Standard input is read when
there is no prompt, or is added to one with "-". It reaches the agent exactly as it is, as does what follows "--".`;

/** Of one command, or of all. */
export async function printHelp(name: string | undefined, json: boolean): Promise<void> {
  const commands = await knownCommands();
  const program = createProgram().usage('<command> [options]').addHelpText('after', EXAMPLES);
  for (const summary of commands) {
    // A job type may have been given a name that is taken here.
    if (!program.commands.some((each) => each.name() === summary.name))
      describe(program.command(summary.name), summary);
  }
  const names = program.commands.map((command) => command.name());
  const asked = name === undefined ? program : program.commands[names.indexOf(name.toLowerCase())];
  if (!asked) throw new Refusal('invalid', `There is no command "${name}". ${alternatives(name ?? '', names)}`);
  if (json) console.log(JSON.stringify({ commands: commands.filter((each) => !name || each.name === asked.name()) }));
  else asked.outputHelp();
}

/** The running bot knows its own job types. Without one, the configuration here is the best guess. */
async function knownCommands(): Promise<CommandLineSummary[]> {
  const signal = AbortSignal.timeout(ASK_FOR_MS);
  try {
    return (await callBot<{ commands: CommandLineSummary[] }>('/api/cli/commands', { signal })).commands;
  } catch (error) {
    if (!(error instanceof ClientError) && !signal.aborted) throw error;
    const { commandLineSummaries } = await import('../../src/outside/command-line-list.js');
    const { localConfig } = await import('../client/local-config.js');
    return commandLineSummaries(localConfig());
  }
}

function describe(command: Command, summary: CommandLineSummary): void {
  command.description(summary.summary);
  for (const argument of summary.arguments) command.argument(placeholderOf(argument), argument.description);
  for (const { name, description } of summary.options)
    command.option(`--${name.replaceAll('_', '-')} <value>`, description);
  const flags: Flag[] = [FLAGS.json, FLAGS.follow, FLAGS.csv, ...(summary.concernsJob ? [FLAGS.wait] : [])];
  for (const { spellings, description, only = summary.name } of flags) {
    if (only === summary.name) command.option(spellings.join(', '), description);
  }
  if (summary.takesPrompt) command.addHelpText('after', ON_PROMPTS);
}

const placeholderOf = ({ name, required }: CommandSummary['arguments'][number]): string =>
  required ? `<${name}>` : `[${name}]`;
