import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { findExecutable } from '../../src/config/executables.js';

export const STAND_IN = fileURLToPath(new URL('stand-in-agent.mjs', import.meta.url));

// A PATH of these alone cannot lead to an agent that is installed on this machine.
const TOOLS = ['sh', 'git', 'df', 'ps', 'sleep', 'cat', 'echo', 'env'];

export type Scratch = ReturnType<typeof createScratch>;

/** A home folder, a project and a clean environment in which `claude` is the stand-in. It goes when the test ends. */
export function createScratch({ agent = true } = {}) {
  const root = mkdtempSync(join(tmpdir(), 'errand-test-'));
  const [home, project, bin] = ['home', 'app', 'bin'].map((name) => join(root, name));
  for (const folder of [home, project, bin]) mkdirSync(folder);
  symlinkSync(process.execPath, join(bin, 'node'));
  for (const tool of TOOLS) {
    const path = findExecutable(tool, { PATH: process.env.PATH });
    if (path) symlinkSync(path, join(bin, tool));
  }
  if (agent) symlinkSync(STAND_IN, join(bin, 'claude'));
  onTestFinished(() => rmSync(root, { recursive: true, force: true, maxRetries: 3 }));

  let gates = 0;
  return {
    root,
    project,
    state: join(home, '.errand'),
    env: { HOME: home, PATH: bin, TZ: 'UTC', ERRAND_PORT: '0', ERRAND_PROJECT: project } as Record<string, string>,
    /** Every run of the stand-in, in order. */
    runs() {
      const path = join(home, 'stand-in-runs.jsonl');
      return existsSync(path) ? jsonLines(path) : [];
    },
    /** `wait` in a prompt keeps the stand-in in a tool call until `open`. */
    gate() {
      const path = join(root, `gate-${gates++}`);
      return { path, wait: `[wait ${path}]`, open: () => writeFileSync(path, '') };
    },
    file(name: string, content: string) {
      writeFileSync(join(root, name), content);
      return join(root, name);
    },
  };
}

/** The whole lines of a file that may still be growing. */
export const jsonLines = (path: string) =>
  readFileSync(path, 'utf8')
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** A command, for `commands:`, that runs some JavaScript. */
export const script = (source: string, ...args: string[]) => ['node', '-e', source, '--', ...args];
