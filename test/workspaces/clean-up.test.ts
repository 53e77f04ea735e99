import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bench, read, write } from './bench.js';

test('removes what is idle and merged, leaves nothing of it, and lets it start afresh', async () => {
  const { open, commit, git, repo, cleanUp, branches, folder, shell } = bench();
  expect(await cleanUp()).toEqual({ removed: [], kept: [] });
  write(await open('clean'), { ignored: '', '.errand/in/a': '', 'web/.errand/out/b': '' });
  commit(await open('merged'), { 'new.txt': 'new\n' });
  git(repo, 'merge', 'errand/merged');
  rmSync(await open('deleted'), { recursive: true });
  await open('busy');
  write(folder('old.1.discarded'), { remains: '' });

  expect(await cleanUp((project, name) => project === 'app' && name === 'busy')).toEqual({
    removed: ['app/clean', 'app/deleted', 'app/merged'],
    kept: [{ name: 'app/busy', why: 'it is in use' }],
  });
  expect(branches()).toEqual(['errand/busy', 'main']);
  expect([readdirSync(folder('')), readdirSync(join(repo, '.git/worktrees'))]).toEqual([['busy'], ['busy']]);
  expect(git(repo, 'for-each-ref', '--format=%(refname)', 'refs/errand')).toBe('refs/errand/busy/start/main');
  expect(await shell('clean', 'cat new.txt')).toMatchObject({ answer: 'new', changes: { files: 0 } });
});

const UNMERGED = /not merged into main/;
const REASONS = {
  'an edit': [/uncommitted/, ({ here }) => write(here, { 'a.txt': 'edited' })],
  'an untracked file, even if status is set to hide it': [
    /untracked/,
    ({ here, git }) => [git(here, 'config', 'status.showUntrackedFiles', 'no'), write(here, { 'new/x': '' })],
  ],
  'work that is only in the index': [
    /uncommitted/,
    ({ here, git }) => [write(here, { x: 'x' }), git(here, 'add', 'x'), rmSync(join(here, 'x'))],
  ],
  'an edit that git is told to overlook': [
    /overlook/,
    ({ here, git }) => [git(here, 'update-index', '--assume-unchanged', 'a.txt'), write(here, { 'a.txt': 'x' })],
  ],
  'a nested repository': [/untracked/, ({ here, git }) => git(here, 'init', 'nested')],
  'a repository in place of .git': [/of its own/, ({ here, git }) => [rmSync(join(here, '.git')), git(here, 'init')]],
  'a commit': [UNMERGED, ({ here, commit }) => commit(here)],
  'a commit on a detached HEAD': [UNMERGED, ({ here, git, commit }) => [git(here, 'switch', '-d'), commit(here)]],
  'a commit on another branch': [UNMERGED, ({ here, git, commit }) => [git(here, 'switch', '-c', 'b'), commit(here)]],
  'a commit on the branch that it has left': [
    UNMERGED,
    ({ here, git, commit }) => [commit(here), git(here, 'switch', '-d', 'main')],
  ],
  'a commit, and no folder': [UNMERGED, ({ here, commit }) => [commit(here), rmSync(here, { recursive: true })]],
  'a detached commit, and no folder': [
    UNMERGED,
    ({ here, git, commit }) => [git(here, 'switch', '-d'), commit(here), rmSync(here, { recursive: true })],
  ],
  "a commit that only the project's detached HEAD shares": [
    UNMERGED,
    ({ here, git, commit, repo }) => git(repo, 'switch', '-d', commit(here)),
  ],
  'its branch checked out in the project': [
    /checked out in/,
    ({ here, git, repo }) => [git(here, 'switch', '-d'), git(repo, 'switch', 'errand/w1')],
  ],
  'a lock': [/locked/, ({ here, git }) => git(here, 'worktree', 'lock', here)],
  'no project': [/no longer configured/, ({ config }) => delete config.projects.app],
  'no git': [/need git/, ({ bin }) => rmSync(join(bin, 'git'))],
};

test.each(Object.entries(REASONS))('keeps a workspace with %s', async (_, [why, arrange]) => {
  const place = bench();
  const here = await place.open('w1');
  arrange({ ...place, here });
  const hadFolder = existsSync(here);
  expect(await place.cleanUp()).toEqual({ removed: [], kept: [{ name: 'app/w1', why: expect.stringMatching(why) }] });
  expect([existsSync(here), place.branches().includes('errand/w1')]).toEqual([hadFolder, true]);
});

async function cleaningPausedAt(call: string, isInUse = () => false) {
  const place = bench();
  await place.open('w1');
  const [reached, gate] = [place.scratch.gate(), place.scratch.gate()];
  place.interceptGit(
    `case "$*" in "${call}"*) echo > ${reached.path}; until [ -e ${gate.path} ]; do sleep 0.02; done;; esac`,
  );
  const cleaning = place.cleanUp(isInUse);
  await expect.poll(() => existsSync(reached.path)).toBe(true);
  return { ...place, cleaning, resume: gate.open };
}

test('keeps a workspace that a job claims while it is being looked at', async () => {
  let claimed = false;
  const { cleaning, resume } = await cleaningPausedAt('status', () => claimed);
  claimed = true;
  resume();
  expect((await cleaning).kept).toEqual([{ name: 'app/w1', why: 'it is in use' }]);
});

test.each([
  ['looked at', 'status', []],
  ['removed', 'update-ref -d refs/heads', ['app/w1']],
])('an attempt that begins while its workspace is being %s has a whole one', async (_, call, removed) => {
  const { cleaning, resume, shell, folder } = await cleaningPausedAt(call);
  const run = shell('w1', 'echo new > new.txt');
  resume();
  expect((await cleaning).removed).toEqual(removed);
  expect(await run).toMatchObject({ reason: 'success', changes: { branch: 'errand/w1', files: 1 } });
  expect(read(folder('w1'), 'new.txt')).toBe('new\n');
});
