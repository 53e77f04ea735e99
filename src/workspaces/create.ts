import { existsSync, lstatSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Refusal } from '../errors.js';
import { askGit, commitOf, currentBranch, GitFailure, runGit } from './git.js';
import type { Repository } from './repository.js';
import { detachedCommit, findWorktree, isStanding, type Site, siteAt, type Worktree } from './site.js';
import { snapshot } from './snapshot.js';
import { dropNotes, notesOf, requireStart, type Start, writeStart } from './start.js';
import { inTurn } from './turns.js';

interface Seed {
  start: Start;
  head: string;
  /** A tree of the files as they are to be, where they differ from `head`. */
  files: string | null;
}

/** Holds a fork's uncommitted work from the moment its branch exists until its folder does. */
const inheritanceOf = (site: Site): string => `${notesOf(site)}/inheritance`;

/** Returns the worktree, which it first makes, finishes or brings back if it must. Call it in the site's turn. */
export async function ensureWorktree(site: Site, forkOf: string | null): Promise<Worktree> {
  if (!isStanding(site)) return build(site, forkOf);
  const worktree = findWorktree(site);
  if (!worktree) {
    const remedy = 'Take what you need from it and delete it, and it will be made anew.';
    throw new Refusal('conflict', `${site.folder} is not a worktree of the project's repository. ${remedy}`);
  }
  restoreLink(worktree);
  return worktree;
}

async function build(site: Site, forkOf: string | null): Promise<Worktree> {
  const { git, commonDir } = site.repository;
  const dropInheritance = () => runGit(git, ['update-ref', '-d', inheritanceOf(site)]);
  // With no unfinished folder, any inheritance has been handed over already.
  if (existsSync(site.unfinished)) removeStaleLocks(site);
  else await dropInheritance();
  const hasBranch = (await commitOf(git, `refs/heads/${site.branch}`)) !== null;
  const seed = hasBranch ? null : ((await seedOfFork(site, forkOf)) ?? (await seedOfProject(site.repository)));

  await mkdir(dirname(site.folder), { recursive: true, mode: 0o700 });
  await writeFile(site.unfinished, '', { flush: true });
  await rm(site.folder, { recursive: true, force: true });
  // Git reads every worktree's record while it adds one, and fails on one that is half written.
  await inTurn(commonDir, git.signal, async () => {
    await discardRecord(site);
    if (seed) await plant(site, seed);
    await register(site);
  });
  const worktree = findWorktree(site);
  if (!worktree) throw new Error(`git did not register ${site.folder}`);

  const inheritance = await askGit(git, ['rev-parse', '--quiet', '--verify', inheritanceOf(site)]);
  await runGit(worktree.git, ['read-tree', '--reset', '-u', inheritance ?? 'HEAD']);
  if (inheritance) await runGit(worktree.git, ['read-tree', '--reset', 'HEAD']);
  await rm(site.unfinished);
  if (inheritance) await dropInheritance();
  return worktree;
}

async function seedOfProject({ git, prefix }: Repository): Promise<Seed> {
  const head = await commitOf(git, 'HEAD');
  if (!head) {
    const remedy = 'Make a first commit there, or set worktrees: false for the project.';
    throw new Refusal('invalid', `The repository ${git.cwd} has no commit yet for a worktree to start from. ${remedy}`);
  }
  if (prefix && !(await askGit(git, ['rev-parse', '--quiet', '--verify', `${head}:${prefix}`]))) {
    const remedy = 'Commit it, or set worktrees: false for the project.';
    throw new Refusal('invalid', `The project's folder, ${prefix}, is not committed in ${git.cwd}. ${remedy}`);
  }
  return { start: { commit: head, branch: await currentBranch(git) }, head, files: null };
}

/** Null where the original never ran or has been cleaned up, so that it holds nothing that the project lacks. */
async function seedOfFork({ repository, folder }: Site, forkOf: string | null): Promise<Seed | null> {
  if (forkOf === null) return null;
  const original = siteAt(repository, join(dirname(folder), forkOf));
  const worktree = isStanding(original) ? findWorktree(original) : null;
  const head = await (worktree
    ? commitOf(worktree.git, 'HEAD')
    : commitOf(repository.git, `refs/heads/${original.branch}`));
  if (!head) return null;
  const start = await requireStart(original);
  return { start, head, files: worktree && (await snapshot(worktree, start.commit)) };
}

/** The branch comes last, so that wherever it exists its notes are whole. */
async function plant(site: Site, { start, head, files }: Seed): Promise<void> {
  const { git } = site.repository;
  await dropNotes(site);
  await writeStart(site, start);
  if (files) await runGit(git, ['update-ref', inheritanceOf(site), files]);
  await runGit(git, ['update-ref', `refs/heads/${site.branch}`, head, '']);
}

async function register({ repository, folder, branch }: Site): Promise<void> {
  try {
    await runGit(repository.git, ['worktree', 'add', '--quiet', '--no-checkout', folder, branch]);
  } catch (error) {
    const place =
      error instanceof GitFailure && /already (?:checked out|used by worktree) at '(.+)'/.exec(error.complaint);
    if (!place) throw error;
    throw new Refusal(
      'conflict',
      `${branch} is checked out in ${place[1]}. Switch that to another branch, then retry.`,
    );
  }
}

/** Drops git's record of a folder that is gone. `git worktree prune` would drop the records of other people's too. */
async function discardRecord(site: Site): Promise<void> {
  const stale = findWorktree(site);
  if (!stale) return;
  const commit = detachedCommit(stale);
  // The record may be all that still leads to this commit.
  if (commit)
    await runGit(site.repository.git, ['update-ref', `refs/heads/${site.branch}-${commit.slice(0, 8)}`, commit]);
  await rm(stale.gitDir, { recursive: true, force: true });
}

/** A git that was killed while it made this workspace's refs has left them locked. */
function removeStaleLocks(site: Site): void {
  const { commonDir } = site.repository;
  const notes = join(commonDir, notesOf(site));
  const names = existsSync(notes) ? readdirSync(notes, { recursive: true, encoding: 'utf8' }) : [];
  for (const name of names) if (name.endsWith('.lock')) rmSync(join(notes, name));
  rmSync(join(commonDir, 'refs/heads', `${site.branch}.lock`), { force: true });
}

/** Errand ignores the `.git` file, but the agent's CLI follows it. A folder in its place may hold commits, and stays. */
function restoreLink({ folder, gitDir }: Worktree): void {
  const path = join(folder, '.git');
  const link = `gitdir: ${gitDir}\n`;
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (found?.isDirectory()) return;
  if (found?.isFile() && found.size === Buffer.byteLength(link) && readFileSync(path, 'utf8') === link) return;
  rmSync(path, { force: true });
  writeFileSync(path, link, { flag: 'wx' });
}
