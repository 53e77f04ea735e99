import type { ChatCommand } from '../chat/command.js';
import { COMMANDS, commandsOf } from '../chat/commands/index.js';
import { JOB_ARGUMENT, jobCommand } from '../chat/commands/shapes.js';
import type { CommandSummary } from '../chat/platform.js';
import { receipt } from '../chat/views/receipt.js';
import type { Config } from '../config/config.js';
import { Refusal } from '../errors.js';
import { confirmJob } from '../jobs/controls.js';

export interface CommandLineSummary extends CommandSummary {
  takesPrompt: boolean;
  /** It starts a job or names one, which can then be waited for. */
  concernsJob: boolean;
}

/** In chat this is a button. */
const confirm = jobCommand('confirm', 'Let a script run that awaits confirmation', (core, job, caller) =>
  receipt(confirmJob(core, job, caller)),
);

const ABOUT_A_THREAD = ['mute', 'unmute'];

/** The chat commands, as they are where there is no thread and no button. */
export function commandLineCommands(config: Config | null): ChatCommand[] {
  return (config ? commandsOf(config) : COMMANDS).flatMap((command) => {
    if (command.name === 'run') return [command, confirm];
    return ABOUT_A_THREAD.includes(command.name) ? inThreadOfJob(command) : command;
  });
}

export const takesPrompt = (command: CommandSummary): boolean =>
  command.arguments.some(({ name }) => ['prompt', 'request', 'routine'].includes(name));

export function commandLineSummaries(config: Config | null): CommandLineSummary[] {
  return commandLineCommands(config).map((command) => ({
    name: command.name,
    summary: command.name === 'ask' ? 'Give an agent a job' : command.summary.replace('this thread', "a job's thread"),
    arguments: command.arguments.map((argument) =>
      argument.kind === 'job'
        ? { ...argument, description: "The job's id, or its last six characters", required: command.name !== 'status' }
        : argument,
    ),
    options: command.options,
    takesPrompt: takesPrompt(command),
    concernsJob: takesPrompt(command) || command.arguments.some(({ kind }) => kind === 'job' || kind === 'command'),
  }));
}

function inThreadOfJob(command: ChatCommand): ChatCommand {
  const { name, summary } = command;
  return {
    ...command,
    arguments: [JOB_ARGUMENT],
    read(rest, context) {
      const bare = command.read('', context);
      if (bare?.kind !== 'action') return bare;
      return jobCommand(name, summary, (core, job, caller) => {
        if (job.thread_id === null) throw new Refusal('conflict', `${job.id} has no thread to ${name}.`);
        return bare.run(core, { ...caller, thread: core.store.threads.require(job.thread_id) });
      }).read(rest, context);
    },
  };
}
