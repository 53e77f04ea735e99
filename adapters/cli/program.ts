import { Command } from 'commander';
import { manifest } from '../client/manifest.js';
import { LOCAL_COMMANDS } from './local-commands.js';

export function createProgram(): Command {
  const program = new Command('errand')
    .description(manifest.description)
    .version(manifest.version, '-V, --version', 'Print the version')
    .helpOption('-h, --help', 'Show this')
    .helpCommand(false)
    .showHelpAfterError();
  for (const [name, define] of Object.entries(LOCAL_COMMANDS)) define(program.command(name));
  return program;
}
