import { existsSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { askGit, commitOf, currentBranch, runGit } from './git.js';
import { detachedCommit, isStanding, namesIn, operationUnderWay, type Site, type Worktree } from './site.js';
import { REAL_WORK } from './snapshot.js';
import { readStart } from './start.js';

/** Why removing this workspace could lose something; null if it could not. `tip` is its branch's commit. */
export async function findUnsavedWork(
  site: Site,
  worktree: Worktree | null,
  tip: string | null,
): Promise<string | null> {
  if (!isStanding(site)) return unmerged(site, [tip, worktree && detachedCommit(worktree)]);
  if (!worktree) return "it is not a worktree of the project's repository";
  if (existsSync(join(worktree.gitDir, 'locked'))) return 'it is locked';
  const operation = operationUnderWay(worktree);
  if (operation) return `a ${operation} is under way`;
  return (
    (await unmerged(site, [tip, await commitOf(worktree.git, 'HEAD')])) ??
    (await uncommitted(worktree)) ??
    (await outOfSight(worktree))
  );
}

async function unmerged(site: Site, commits: (string | null)[]): Promise<string | null> {
  const { git } = site.repository;
  const current = await currentBranch(git);
  // A workspace's branch that someone is trying out in the project may itself be removed later.
  const own = current && !current.startsWith('errand/') ? current : (await readStart(site))?.branch;
  for (const commit of new Set(commits)) {
    if (commit === null) continue;
    if (!own) return 'the project is on no branch of its own to compare it with';
    if ((await askGit(git, ['merge-base', '--is-ancestor', commit, `refs/heads/${own}`])) === null)
      return `it has commits that are not merged into ${own}`;
  }
  return null;
}

async function uncommitted({ git }: Worktree): Promise<string | null> {
  const status = ['status', '--porcelain', '--untracked-files=normal', '--ignore-submodules=dirty', '--no-renames'];
  const lines = (await runGit(git, [...status, ...REAL_WORK])).split('\n').filter(Boolean);
  if (lines.length === 0) return null;
  return lines.every((line) => line.startsWith('??')) ? 'it has untracked files' : 'it has uncommitted changes';
}

/** What `git status` does not look at. */
async function outOfSight({ git, folder }: Worktree): Promise<string | null> {
  if (lstatSync(join(folder, '.git'), { throwIfNoEntry: false })?.isDirectory())
    return 'it holds a repository of its own';
  const entries = await runGit(git, ['ls-files', '--stage', '-v', '-z']);
  for (const [, tag, mode, path = ''] of entries.matchAll(/(.) (\d+) [^\t]+\t([^\0]+)\0/g)) {
    if (mode === '160000' && namesIn(join(folder, path)).length > 0) return `it holds the submodule ${path}`;
    if (tag !== 'H' && existsSync(join(folder, path))) return `git has been told to overlook changes to ${path}`;
  }
  return null;
}
