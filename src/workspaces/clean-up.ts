import { randomUUID } from 'node:crypto';
import { existsSync, renameSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Config } from '../config/config.js';
import { isSamePath } from '../config/paths.js';
import { messageOf } from '../errors.js';
import { commitOf, runGit } from './git.js';
import { openRepository, type Repository } from './repository.js';
import { findWorktree, namesIn, type Site, siteAt, WORKSPACE_NAME, worktreesFolder } from './site.js';
import { dropNotes, notedNames } from './start.js';
import { inTurn, isOccupied } from './turns.js';
import { findUnsavedWork } from './unsaved-work.js';

const IN_USE = 'it is in use';
const DISCARDED = '.discarded';

/** Workspaces are named `project/name`. */
interface Report {
  removed: string[];
  kept: { name: string; why: string }[];
}

/** Removes the worktrees and branches that nobody uses and that hold no work. Any doubt or failure keeps one. */
export async function removeIdleWorkspaces(
  config: Config,
  isInUse: (project: string, name: string) => boolean,
): Promise<Report> {
  const report: Report = { removed: [], kept: [] };
  const projects = namesIn(worktreesFolder(config));
  const namesOf = (project: string) =>
    namesIn(worktreesFolder(config, project)).filter((name) => WORKSPACE_NAME.test(name));
  const isUsed = (project: string, name: string): boolean =>
    isOccupied(worktreesFolder(config, project, name)) || isInUse(project, name);

  for (const project of projects) {
    const names = namesOf(project);
    const note = (name: string, why: string | null): void => {
      if (why === null) report.removed.push(`${project}/${name}`);
      else report.kept.push({ name: `${project}/${name}`, why });
    };
    const opened = await open(config, project).catch(messageOf);
    if (typeof opened === 'string') {
      for (const name of names) note(name, opened);
      continue;
    }
    // Projects can share a repository, so a branch without a folder here may be another project's.
    const elsewhere = new Set(projects.flatMap(namesOf));
    const folderless = opened.noted.filter((name) => WORKSPACE_NAME.test(name) && !elsewhere.has(name));
    for (const name of new Set([...names, ...folderless].sort())) {
      const site = siteAt(opened.repository, worktreesFolder(config, project, name));
      const owners = names.includes(name) ? [project] : Object.keys(config.projects);
      note(name, await removeIfIdle(site, () => owners.some((owner) => isUsed(owner, name))).catch(messageOf));
    }
  }
  return report;
}

async function open(config: Config, name: string): Promise<{ repository: Repository; noted: string[] } | string> {
  const project = Object.hasOwn(config.projects, name) ? config.projects[name] : undefined;
  if (!project) return 'its project is no longer configured';
  const folder = worktreesFolder(config, name);
  const remains = namesIn(folder).filter((entry) => entry.endsWith(DISCARDED));
  for (const entry of remains) await rm(join(folder, entry), { recursive: true, force: true });
  const repository = await openRepository(project, config, { owner: `clean-up.${randomUUID()}`, signal: null });
  return { repository, noted: await notedNames(repository) };
}

/** Returns why it stays, or null once it is gone. An attempt that comes too late waits its turn, and starts afresh. */
async function removeIfIdle(site: Site, isUsed: () => boolean): Promise<string | null> {
  if (isUsed()) return IN_USE;
  const { git, commonDir } = site.repository;
  return inTurn(site.folder, null, async () => {
    const ref = `refs/heads/${site.branch}`;
    const tip = await commitOf(git, ref);
    const worktree = findWorktree(site);
    const why = (await checkedOutElsewhere(site)) ?? (await findUnsavedWork(site, worktree, tip));
    if (why !== null) return why;

    // Nothing is awaited between the last look and the rename, after which no crash can leave half a worktree.
    if (isUsed()) return IN_USE;
    const discarded = `${site.folder}.${randomUUID()}${DISCARDED}`;
    if (existsSync(site.folder)) renameSync(site.folder, discarded);
    await inTurn(commonDir, null, async () => {
      if (worktree) await rm(worktree.gitDir, { recursive: true, force: true });
      if (tip) await runGit(git, ['update-ref', '-d', ref, tip]);
      await dropNotes(site);
    });
    for (const path of [site.unfinished, discarded]) await rm(path, { recursive: true, force: true });
    return null;
  });
}

async function checkedOutElsewhere({ repository, branch, folder }: Site): Promise<string | null> {
  const listing = await inTurn(repository.commonDir, null, () =>
    runGit(repository.git, ['worktree', 'list', '--porcelain']),
  );
  const place = listing
    .split('\n\n')
    .filter((entry) => entry.split('\n').includes(`branch refs/heads/${branch}`))
    .map((entry) => /^worktree (.+)/.exec(entry)?.[1])
    .find((path) => path !== undefined && !isSamePath(path, folder));
  return place ? `its branch is checked out in ${place}` : null;
}
