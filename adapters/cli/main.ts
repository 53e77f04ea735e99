#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { messageOf } from '../../src/errors.js';
import type { StartOptions } from './start.js';

const { version, description } = createRequire(import.meta.url)('../../../package.json') as {
  version: string;
  description: string;
};

const program = new Command('errand').description(description).version(version).showHelpAfterError();

program
  .command('start')
  .description('run the bot; with a terminal attached it is also a chat')
  .option('--terminal', 'chat on standard input and output, even if they are not a terminal')
  .option('--no-terminal', 'do not read standard input')
  .action(async (options: StartOptions) => (await import('./start.js')).start(options));

try {
  await program.parseAsync();
} catch (error) {
  const expected = error instanceof Error && ['Refusal', 'ConfigError'].includes(error.name);
  console.error(expected ? messageOf(error) : error);
  process.exit(1);
}
