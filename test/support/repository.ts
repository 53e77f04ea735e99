import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Scratch } from './scratch.js';

/** Makes the scratch project a git repository with one commit, and returns a way to run git in it. */
export function initRepository(scratch: Scratch) {
  const identity = ['-c', 'user.name=Tester', '-c', 'user.email=tester@example.com'];
  const git = (...args: string[]) =>
    execFileSync('git', [...identity, ...args], {
      cwd: scratch.project,
      env: scratch.env,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  writeFileSync(join(scratch.project, 'notes.txt'), 'one\ntwo\n');
  git('init', '--initial-branch=main');
  git('add', '.');
  git('commit', '-m', 'Begin');
  return git;
}
