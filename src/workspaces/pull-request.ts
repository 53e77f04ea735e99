import { findExecutable } from '../config/executables.js';
import { Refusal } from '../errors.js';
import type { Outcome, PullRequestWork } from '../executor/attempt.js';
import { childEnv } from '../executor/child-env.js';
import { clipBytes, headline } from '../text.js';
import { askGit, commitOf, type Git, runGit } from './git.js';
import { operationUnderWay, type Worktree } from './site.js';
import { snapshot } from './snapshot.js';
import type { Start } from './start.js';
import { type Assignment, failureOf, runStep } from './step.js';

/** The last two lead to the desktop's keyring, where `gh` keeps its token. */
const CREDENTIALS =
  /^(?:SSH_AUTH_SOCK|GIT_SSH(?:_COMMAND|_VARIANT)?|(?:GH|GITHUB)_(?:ENTERPRISE_)?TOKEN|GH_(?:HOST|CONFIG_DIR)|DBUS_SESSION_BUS_ADDRESS|XDG_RUNTIME_DIR)$/;
// Both are within GitHub's limits.
const TITLE_LENGTH = 250;
const BODY_BYTES = 60_000;
const GH_NEEDS_SIGN_IN = 4;

/** `git push` and `gh` run in the project's own folder, so that the hooks and helpers they start are the project's. */
export async function openPullRequest(
  assignment: Assignment,
  work: PullRequestWork,
  worktree: Worktree,
  start: Start,
): Promise<Partial<Outcome>> {
  const { git } = worktree.repository;
  const { branch } = worktree;
  const tree = await treeToPropose(worktree, start);
  const gh = await requireRoute(git);
  const title = headline(work.title.replaceAll('\0', ''), TITLE_LENGTH) || `Changes from ${branch}`;
  const commit = await commitTree(worktree, tree, title);

  const credentials = childEnv(assignment.config.env, { pass: [], set: {} }, CREDENTIALS);
  const env = { ...credentials, ...git.env, GH_PROMPT_DISABLED: '1', GH_NO_UPDATE_NOTIFIER: '1' };
  const refspec = `${commit}:refs/heads/${branch}`;
  const pushed = await runStep(assignment, 'git push', [git.file, 'push', '--no-follow-tags', 'origin', refspec], env);
  if (pushed.reason !== 'success') return failureOf(pushed, pushRemedy(pushed, branch));

  const hasBase = start.branch !== null && (await commitOf(git, `refs/remotes/origin/${start.branch}`)) !== null;
  const base = start.branch !== null && hasBase ? ['--base', start.branch] : [];
  const text = ['--title', title, '--body', clipBytes(work.body.replaceAll('\0', ''), BODY_BYTES)];
  const created = await runStep(assignment, 'gh', [gh, 'pr', 'create', '--head', branch, ...base, ...text], env);
  return concludeFrom(created, branch);
}

async function treeToPropose(worktree: Worktree, start: Start): Promise<string> {
  const operation = operationUnderWay(worktree);
  if (operation)
    throw new Refusal('conflict', `A ${operation} is under way in the worktree. Have the agent finish or abort it.`);
  const tree = await snapshot(worktree, start.commit);
  if (tree === (await treeOf(worktree.git, start.commit)))
    throw new Refusal(
      'invalid',
      'Nothing has changed in this thread, so there is nothing to propose. Ask for a change first.',
    );
  return tree;
}

/** Returns where `gh` is. */
async function requireRoute(git: Git): Promise<string> {
  if ((await askGit(git, ['config', '--get', 'remote.origin.url'])) === null) {
    const remedy = `Run \`git remote add origin <address>\` in ${git.cwd}, or take the patch with \`diff\`.`;
    throw new Refusal('not_found', `The repository has no remote named origin. ${remedy}`);
  }
  const gh = findExecutable('gh', git.env);
  if (gh) return gh;
  const remedy = 'Install it from https://cli.github.com, and run `gh auth login` as the user that runs Errand.';
  throw new Refusal('not_found', `A pull request needs gh, which was not found. ${remedy}`);
}

/** Returns the commit to push. The index moves first, so that a crash in between leaves the work staged. */
async function commitTree({ git }: Worktree, tree: string, message: string): Promise<string> {
  const parent = await runGit(git, ['rev-parse', '--verify', 'HEAD']);
  if (tree === (await treeOf(git, parent))) return parent;
  const commit = await runGit(
    await withIdentity(git),
    ['commit-tree', '--no-gpg-sign', '-p', parent, tree],
    `${message}\n`,
  );
  await runGit(git, ['read-tree', '--reset', tree]);
  await runGit(git, ['update-ref', '-m', 'commit for a pull request', 'HEAD', commit, parent]);
  return commit;
}

function treeOf(git: Git, commit: string): Promise<string> {
  return runGit(git, ['rev-parse', '--verify', `${commit}^{tree}`]);
}

/** Left alone, git would make up an identity from the machine's name, or refuse to commit. */
async function withIdentity(git: Git): Promise<Git> {
  const name = (await askGit(git, ['config', '--get', 'user.name'])) || 'Errand';
  const email = (await askGit(git, ['config', '--get', 'user.email'])) || git.env.EMAIL || 'errand@localhost';
  return { ...git, settings: { ...git.settings, 'user.name': name, 'user.email': email } };
}

function pushRemedy({ answer }: Outcome, branch: string): string {
  return /\((?:fetch first|non-fast-forward)\)/.test(answer)
    ? `${branch} on origin has commits that this worktree lacks. Merge them into it, then retry.`
    : 'The work is committed. See that the user that runs Errand can push to origin without a prompt, then retry.';
}

function concludeFrom(created: Outcome, branch: string): Partial<Outcome> {
  const { reason, exitCode, answer } = created;
  const address = answer.match(/https?:\/\/\S+\/pull\/\d+/g)?.at(-1);
  if (address && (reason === 'success' || answer.includes('already exists'))) {
    const news = reason === 'success' ? 'Opened a pull request' : 'Updated the pull request';
    return { reason: 'success', exitCode: 0, answer: `${news} from \`${branch}\`: ${address}` };
  }
  const pushed = `The branch ${branch} is pushed`;
  if (reason === 'success')
    return { reason: 'error', answer, error: `${pushed}, but gh gave no address. Look for it with \`gh pr list\`.` };
  const remedy =
    exitCode === GH_NEEDS_SIGN_IN || /gh auth login|HTTP 401/.test(answer)
      ? "gh is not signed in to origin's host. Run `gh auth login` as the user that runs Errand, or set GH_TOKEN."
      : 'has no pull request. Put right what gh reports, then retry.';
  return failureOf(created, `${pushed}, but ${remedy}`);
}
