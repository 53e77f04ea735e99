#!/usr/bin/env node
import { codeOf } from '../../src/errors.js';
import { readArguments } from './arguments.js';
import { isLocalCommand } from './local-commands.js';

const EXPECTED_ERRORS = ['Refusal', 'ConfigError', 'ClientError'];

const invocation = readArguments(process.argv.slice(2));
const { words, flags } = invocation;
const [name = 'help'] = words;

if (!isLocalCommand(name)) {
  // A reader that has seen enough, such as `head`, is no fault.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      if (codeOf(error) !== 'EPIPE') throw error;
      process.exit();
    });
  }
}

// Each branch imports what it needs, because loading modules is most of the time that a command takes.
try {
  if (isLocalCommand(name) || name === '--version' || name === '-V') {
    await (await import('./program.js')).createProgram().parseAsync();
  } else if (name === 'help' || flags.has('help')) {
    await (await import('./help.js')).printHelp(name === 'help' ? words[1] : name, flags.has('json'));
  } else {
    await (await import('./send.js')).send(invocation);
  }
} catch (error) {
  const expected = error instanceof Error && EXPECTED_ERRORS.includes(error.name);
  console.error(expected ? error.message : error);
  if (expected && flags.has('json'))
    console.log(JSON.stringify({ error: { code: codeOf(error), message: error.message } }));
  process.exit(1);
}
