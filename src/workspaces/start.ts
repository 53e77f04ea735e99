import { Refusal } from '../errors.js';
import { askGit, commitOf, runGit } from './git.js';
import type { Repository } from './repository.js';
import type { Site } from './site.js';

/**
 * Where a workspace began. It is kept as a ref, `refs/errand/<name>/start[/<branch>]`, so that it outlives the folder
 * and the commit is never collected.
 */
export interface Start {
  commit: string;
  /** The branch that the project was on. */
  branch: string | null;
}

export const notesOf = (site: Site): string => `refs/errand/${site.name}`;

export async function readStart(site: Site): Promise<Start | null> {
  const ref = `${notesOf(site)}/start`;
  const line = await runGit(site.repository.git, [
    'for-each-ref',
    '--count=1',
    '--format=%(objectname) %(refname)',
    ref,
  ]);
  const [commit, found = ''] = line.split(' ');
  return commit ? { commit, branch: found.slice(ref.length + 1) || null } : null;
}

export async function writeStart(site: Site, { commit, branch }: Start): Promise<void> {
  await runGit(site.repository.git, ['update-ref', `${notesOf(site)}/start${branch ? `/${branch}` : ''}`, commit]);
}

/** Where the note is lost, as on a branch that was fetched from elsewhere, it began where it parts from the project. */
export async function requireStart(site: Site): Promise<Start> {
  const known = await readStart(site);
  if (known) return known;
  const { git } = site.repository;
  const tip = await commitOf(git, `refs/heads/${site.branch}`);
  const commit = tip && (await askGit(git, ['merge-base', 'HEAD', tip]));
  if (!commit)
    throw new Refusal('conflict', `${site.branch} has no history in common with the project. Start a new thread.`);
  const start = { commit, branch: null };
  await writeStart(site, start);
  return start;
}

export async function dropNotes(site: Site): Promise<void> {
  const { git } = site.repository;
  const orders = await runGit(git, ['for-each-ref', '--format=delete %(refname)', notesOf(site)]);
  if (orders) await runGit(git, ['update-ref', '--stdin'], `${orders}\n`);
}

/** The workspaces that have left a note in this repository, whichever project they belong to. */
export async function notedNames({ git }: Repository): Promise<string[]> {
  const listing = await runGit(git, ['for-each-ref', '--format=%(refname:lstrip=2)', 'refs/errand']);
  return listing.match(/^[^/\n]+/gm) ?? [];
}
