import { mkdir, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Changes } from '../executor/attempt.js';
import { currentBranch, runGit } from './git.js';
import type { Worktree } from './site.js';
import { snapshot } from './snapshot.js';
import type { Start } from './start.js';

/** Counts how the worktree differs from its start, and has git write the whole difference to the file `patch`. */
export async function recordChanges(worktree: Worktree, start: Start, patch: string): Promise<Changes> {
  const { git } = worktree.repository;
  const draft = `${patch}.part`;
  await mkdir(dirname(patch), { recursive: true, mode: 0o700 });
  // An earlier attempt's patch must not pass for this one's.
  await rm(patch, { force: true });
  const trees = [start.commit, await snapshot(worktree, start.commit)];
  const diff = ['diff-tree', '-r', '--find-renames', '--no-ext-diff', '--no-textconv'];
  try {
    await runGit(git, [...diff, '--patch', '--binary', `--output=${draft}`, ...trees]);
    await rename(draft, patch);
  } finally {
    await rm(draft, { force: true });
  }
  const summary = await runGit(git, [...diff, '--shortstat', ...trees]);
  const count = (noun: string): number => Number(new RegExp(`(\\d+) ${noun}`).exec(summary)?.[1] ?? 0);
  return {
    branch: (await currentBranch(worktree.git)) ?? worktree.branch,
    files: count('file'),
    added: count('insertion'),
    removed: count('deletion'),
  };
}
