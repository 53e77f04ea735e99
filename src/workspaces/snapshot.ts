import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { copyFile, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { gitBytes, runGit } from './git.js';
import type { Worktree } from './site.js';

const DRIVER_FOLDERS = '**/.errand/**';
/** A pathspec for everything but what drivers keep in the working folder. */
export const REAL_WORK = ['--', `:(exclude,glob)${DRIVER_FOLDERS}`];

/**
 * Stores the worktree's files as they are now, new ones included, and returns the tree. It works on a copy of the
 * index. `git add` will not do: it runs git inside each nested repository, under that repository's own configuration.
 */
export async function snapshot(worktree: Worktree, startCommit: string): Promise<string> {
  const original = join(worktree.gitDir, 'index');
  const index = join(worktree.gitDir, `errand-index-${randomUUID()}`);
  const git = { ...worktree.git, env: { ...worktree.git.env, GIT_INDEX_FILE: index } };
  const update = async (listing: string[], how: string[]): Promise<void> => {
    const paths = await gitBytes(git, [...listing, '-z', ...REAL_WORK]);
    if (paths.length > 0) await runGit(git, ['update-index', ...how, '-z', '--stdin'], paths);
  };
  try {
    if (existsSync(original)) {
      // Git tells by the index's own time which files may have changed within the same tick.
      const { atime, mtimeMs } = await stat(original);
      await copyFile(original, index);
      await utimes(index, atime, Math.floor(mtimeMs / 1000));
    }
    await update(['diff-files', '--name-only', '--diff-filter=D', '--ignore-submodules=dirty'], ['--force-remove']);
    await update(['ls-files', '--modified', '--others', '--exclude-standard'], ['--add', '--remove', '--replace']);
    // The agent may have staged or committed a driver's files itself.
    await runGit(git, ['reset', '--quiet', startCommit, '--', `:(glob)${DRIVER_FOLDERS}`]);
    return await runGit(git, ['write-tree']);
  } finally {
    await rm(index, { force: true });
  }
}
