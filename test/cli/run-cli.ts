import { spawnErrand } from '../support/bot-process.js';
import type { Scratch } from '../support/scratch.js';

/** Runs the built `errand` to its end. Without `input`, standard input stays open, as many callers leave it. */
export async function runCli(scratch: Scratch, args: string[], { input = undefined, env = {} } = {}) {
  const { child, exited, printed } = spawnErrand(scratch, env, args);
  // It may refuse before it has read everything.
  if (input !== undefined) child.stdin.on('error', () => {}).end(input);
  return { code: await exited, ...printed };
}

export async function cliJson(scratch: Scratch, ...args: string[]) {
  return JSON.parse((await runCli(scratch, ['--json', ...args])).stdout);
}
