import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Config } from '../config/config.js';
import { isSamePath } from '../config/paths.js';
import { codeOf } from '../errors.js';
import type { Git } from './git.js';
import type { Repository } from './repository.js';

export const WORKSPACE_NAME = /^[a-z0-9]+$/;

/** Where a workspace belongs, whether or not it is there. */
export interface Site {
  repository: Repository;
  name: string;
  branch: string;
  folder: string;
  /** While this file exists the folder is half made, and has never been worked in. */
  unfinished: string;
}

export interface Worktree extends Site {
  /** Git's own record of it (HEAD, index), inside the repository. */
  gitDir: string;
  git: Git;
}

export function worktreesFolder(config: Config, ...below: string[]): string {
  return join(config.home, 'worktrees', ...below);
}

export function siteAt(repository: Repository, folder: string): Site {
  const name = basename(folder);
  return { repository, name, branch: `errand/${name}`, folder, unfinished: `${folder}.unfinished` };
}

/** Asks the repository, never the folder's `.git` file, which the agent can replace. The folder may be gone. */
export function findWorktree(site: Site): Worktree | null {
  const { git, commonDir } = site.repository;
  const records = join(commonDir, 'worktrees');
  const gitDir = namesIn(records)
    .map((name) => join(records, name))
    .find((record) => {
      const link = readIfThere(join(record, 'gitdir'))?.trim();
      return link && isSamePath(dirname(resolve(record, link)), site.folder);
    });
  if (!gitDir) return null;
  const env = { ...git.env, GIT_DIR: gitDir, GIT_WORK_TREE: site.folder };
  return { ...site, gitDir, git: { ...git, cwd: site.folder, env } };
}

/** Whether it has been checked out to the end, and not deleted since. */
export function isStanding(site: Site): boolean {
  return !existsSync(site.unfinished) && namesIn(site.folder).length > 0;
}

/** The commit of a detached HEAD. It needs no folder. */
export function detachedCommit({ gitDir }: Worktree): string | null {
  return /^(?!0+$)[0-9a-f]{40,}$/.exec(readIfThere(join(gitDir, 'HEAD'))?.trim() ?? '')?.[0] ?? null;
}

/** A merge or the like that has been begun and not ended. */
export function operationUnderWay({ gitDir }: Worktree): string | null {
  const signs = {
    MERGE_HEAD: 'merge',
    'rebase-merge': 'rebase',
    'rebase-apply': 'rebase',
    CHERRY_PICK_HEAD: 'cherry-pick',
    REVERT_HEAD: 'revert',
  };
  return Object.entries(signs).find(([file]) => existsSync(join(gitDir, file)))?.[1] ?? null;
}

export function namesIn(folder: string): string[] {
  return unlessMissing(() => readdirSync(folder)) ?? [];
}

function readIfThere(path: string): string | null {
  return unlessMissing(() => readFileSync(path, 'utf8'));
}

function unlessMissing<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return null;
    throw error;
  }
}
