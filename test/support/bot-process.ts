import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import type { Scratch } from './scratch.js';

export const ERRAND = fileURLToPath(new URL('../../dist/adapters/cli/main.js', import.meta.url));

/** The built `errand` as a process of its own. It is stopped when the test ends. */
export function spawnErrand(scratch: Scratch, env: Record<string, string> = {}, args = ['start']) {
  const child = spawn(process.execPath, [ERRAND, ...args], { cwd: scratch.root, env: { ...scratch.env, ...env } });
  const printed = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      printed[stream] += text;
    });
  }
  const exited = once(child, 'close').then(([code]) => code as number | null);
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(async () => void (await stop()));
  return {
    child,
    printed,
    exited,
    stop,
    type: (line: string) => child.stdin.write(`${line}\n`),
    prints: (text: string | RegExp, stream: keyof typeof printed = 'stdout') =>
      expect.poll(() => printed[stream]).toMatch(text),
  };
}
