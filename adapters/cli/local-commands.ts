import type { Command } from 'commander';
import type { StartOptions } from './start.js';

/** The commands that run in this process. Every other word is a chat command, and goes to the running bot. */
export const LOCAL_COMMANDS: Record<string, (command: Command) => Command> = {
  start: (command) =>
    command
      .description('Run the bot; with a terminal attached it is also a chat')
      .option('--terminal', 'Chat on standard input and output, even if they are not a terminal')
      .option('--no-terminal', 'Do not read standard input')
      .action(async (options: StartOptions) => (await import('./start.js')).start(options)),
  mcp: (command) =>
    command
      .description('Let another agent hand work to the running bot: an MCP server on standard input and output')
      .action(async () => (await import('../mcp/server.js')).serveMcp()),
};

export const isLocalCommand = (name: string): boolean => Object.hasOwn(LOCAL_COMMANDS, name);
