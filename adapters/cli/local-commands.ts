import type { Command } from 'commander';
import type { DoctorOptions } from '../setup/doctor.js';
import type { InitOptions } from '../setup/given.js';
import type { StartOptions } from './start.js';

const keepHeapSmall = async (): Promise<void> => (await import('./heap.js')).keepHeapSmall();

const ON_TOKENS = `
Other users of the machine can see a command's arguments. To keep tokens out of them, set
SLACK_BOT_TOKEN, SLACK_APP_TOKEN and DISCORD_TOKEN, or use --stdin.`;

/** The commands that run in this process. Every other word is a chat command, and goes to the running bot. */
export const LOCAL_COMMANDS: Record<string, (command: Command) => Command> = {
  init: (command) =>
    command
      .description('Set Errand up: connect Slack or Discord, and write .env and errand.yaml')
      .option('-y, --yes', 'Ask nothing, as when there is no terminal')
      .option('--project <folder>', 'The folder that agents work in (the current one)')
      .option('--agent <name>', 'The default agent (the first that is installed)')
      .option('--admins <ids>', 'The admins, with commas between')
      .option('--allow <ids>', 'Who else may use the bot; * is everyone')
      .option('--channel <channel>', 'The home channel (dev)')
      .option('--slack-bot-token <token>', "Slack's bot token (xoxb-…)")
      .option('--slack-app-token <token>', "Slack's app-level token (xapp-…)")
      .option('--discord-token <token>', "Discord's bot token")
      .option('--stdin', 'Read NAME=value lines for .env from standard input, and ask nothing')
      .option('--no-worktrees', 'Leave worktrees off, even for a git project')
      .option('--no-check', 'Save the tokens without calling Slack or Discord')
      .addHelpText('after', ON_TOKENS)
      .action(async (options: InitOptions) => (await import('../setup/init.js')).init(options)),
  doctor: (command) =>
    command
      .description('Check the set-up, and say how to mend what is wrong')
      .option('--json', 'Print JSON')
      .action(async (options: DoctorOptions) => (await import('../setup/doctor.js')).doctor(options)),
  start: (command) =>
    command
      .description('Run the bot; with a terminal attached it is also a chat')
      .option('--terminal', 'Chat on standard input and output, even if they are not a terminal')
      .option('--no-terminal', 'Do not read standard input')
      .hook('preAction', keepHeapSmall)
      .action(async (options: StartOptions) => (await import('./start.js')).start(options)),
  worker: (command) =>
    command
      .description('Run jobs for a bot on another machine, through the Redis at REDIS_URL')
      .hook('preAction', keepHeapSmall)
      .action(async () => (await import('./worker.js')).work()),
  mcp: (command) =>
    command
      .description('Let another agent hand work to the running bot: an MCP server on standard input and output')
      .action(async () => (await import('../mcp/server.js')).serveMcp()),
};

export const isLocalCommand = (name: string): boolean => Object.hasOwn(LOCAL_COMMANDS, name);
