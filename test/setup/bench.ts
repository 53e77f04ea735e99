import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { runCli } from '../cli/run-cli.js';
import { createScratch, type Scratch } from '../support/scratch.js';

/** A machine on which nothing is set up yet. */
export function newMachine(options?: { agent: boolean }) {
  const scratch = createScratch(options);
  delete scratch.env.ERRAND_PROJECT;
  return scratch;
}

export function commitAll({ env }: Scratch, folder: string) {
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], { cwd: folder, env });
  git('-c', 'init.defaultBranch=main', 'init', '--quiet');
  git('add', '--all');
  git('commit', '--quiet', '--message=Begin');
}

export function makeGitProject(scratch: Scratch) {
  writeFileSync(join(scratch.project, 'README.md'), '# App\n');
  commitAll(scratch, scratch.project);
}

/** `errand doctor --json`. Whatever it finds, each fault has a fix, and the exit code tells of failures alone. */
export async function runDoctor(scratch: Scratch, env = {}) {
  const { code, stdout, stderr } = await runCli(scratch, ['doctor', '--json'], { env });
  expect(stderr).toBe('');
  const { ok, findings } = JSON.parse(stdout);
  const failures = findings.filter(({ status }) => status === 'failed');
  expect([code, ok]).toEqual(failures.length > 0 ? [1, false] : [0, true]);
  expect(findings.filter(({ status, fix }) => status !== 'ok' && !fix)).toEqual([]);
  const lines = findings.map(({ status, check, message, fix }) => `${status} ${check}: ${message} → ${fix}`);
  return { stdout, text: lines.join('\n'), failed: failures.map(({ check }) => check) };
}

/** A digest of each file at the top of a folder. */
export function contentsOf(folder: string) {
  if (!existsSync(folder)) return null;
  const digest = (path: string) =>
    statSync(path).isFile() && createHash('sha1').update(readFileSync(path)).digest('hex');
  return Object.fromEntries(readdirSync(folder).map((name) => [name, digest(join(folder, name))]));
}
