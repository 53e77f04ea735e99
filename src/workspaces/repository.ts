import { existsSync } from 'node:fs';
import type { Config, Project } from '../config/config.js';
import { Refusal } from '../errors.js';
import { askGit, findGit, type Git, GitFailure, runGit } from './git.js';

export interface Repository {
  /** Runs at the top of the project's own checkout, where no agent of a worktree can write. */
  git: Git;
  /** The `.git` folder that all its worktrees share. */
  commonDir: string;
  /** The project's folder from the top, with a closing slash; empty if it is the top. */
  prefix: string;
}

export async function openRepository(
  project: Project,
  config: Config,
  caller: Pick<Git, 'owner' | 'signal'>,
): Promise<Repository> {
  const subject = `The folder of the project ${project.name}, ${project.path},`;
  if (!existsSync(project.path))
    throw new Refusal('not_found', `${subject} does not exist. Restore it, or correct the path in errand.yaml.`);
  const git = findGit(config, { ...caller, cwd: project.path });
  const question = ['rev-parse', '--path-format=absolute', '--show-toplevel', '--git-common-dir', '--show-prefix'];
  const answer = await runGit(git, question).catch((error: unknown) => {
    if (!(error instanceof GitFailure && error.complaint.includes('not a git repository'))) throw error;
    const remedy = 'Run `git init` and commit there, or set worktrees: false for the project.';
    throw new Refusal('invalid', `${subject} is not a git repository. ${remedy}`);
  });
  const [top = '', commonDir = '', prefix = ''] = answer.split('\n');
  // An older git echoes the option, and would ignore the settings that keep it safe.
  if (top.startsWith('--')) throw new Refusal('invalid', 'Worktrees need git 2.31 or later. Upgrade it.');
  return { git: await confineFilters({ ...git, cwd: top }), commonDir, prefix };
}

/**
 * A filter may name a script by a relative path, which in a worktree is the agent's to rewrite. Switching filters off
 * would commit in the clear what one encrypts, so they run in the project's own checkout instead. Git LFS looks at the
 * file itself and runs nothing beside it, so it stays.
 */
async function confineFilters(git: Git): Promise<Git> {
  const listing = await askGit(git, ['config', '--null', '--get-regexp', '^filter\\..*\\.(clean|smudge|process)$']);
  const settings = { ...git.settings };
  for (const [, key = '', command = ''] of (listing ?? '').matchAll(/([^\0\n]+)\n([^\0]*)\0/g)) {
    const staysPut = command === '' || command.startsWith('git-lfs ');
    const leave = 'unset GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE; cd "$ERRAND_CHECKOUT" || exit;';
    settings[key] = staysPut ? command : `${leave} ${command}`;
  }
  return { ...git, settings, env: { ...git.env, ERRAND_CHECKOUT: git.cwd } };
}
