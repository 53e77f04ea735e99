import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bench, read, write } from './bench.js';

const HARMLESS = '#!/bin/sh\ncat\n';
const TRIPWIRE = '#!/bin/sh\necho "$0" >> "$HOME/tripped"\ncat\n';
const HOOKS = ['post-checkout', 'post-index-change', 'reference-transaction', 'pre-commit', 'pre-push'];

function configured(key: string, value: string, files = { tool: TRIPWIRE }) {
  return ({ git, repo, worktree }) => {
    git(repo, 'config', key, value);
    write(worktree, { ...files, '.gitattributes': '*.txt filter=x diff=x\n' });
  };
}

const PLANTS = {
  hooks: configured('core.hooksPath', 'hooks', Object.fromEntries(HOOKS.map((name) => [`hooks/${name}`, TRIPWIRE]))),
  fsmonitor: configured('core.fsmonitor', './tool'),
  'an external diff': configured('diff.external', './tool'),
  textconv: configured('diff.x.textconv', './tool'),
  'a clean filter': configured('filter.x.clean', './tool'),
  'a smudge filter': configured('filter.x.smudge', './tool'),
  'a .git file that leads elsewhere'({ git, worktree }) {
    git(worktree, 'init', '--bare', 'ignored');
    git(join(worktree, 'ignored'), 'config', 'core.bare', 'false');
    git(join(worktree, 'ignored'), 'config', 'filter.x.clean', './tool');
    write(worktree, { '.git': 'gitdir: ignored\n', tool: TRIPWIRE, '.gitattributes': '*.txt filter=x\n' });
  },
  'the filter of a nested repository'({ git, commit, worktree }) {
    const nested = join(worktree, 'nested');
    git(worktree, 'init', 'nested');
    commit(nested, { 'n.txt': 'n\n', tool: TRIPWIRE, '.gitattributes': '*.txt filter=x\n' });
    commit(worktree);
    git(nested, 'config', 'filter.x.clean', './tool');
    write(nested, { 'n.txt': 'm\n' });
  },
};

test.each(Object.entries(PLANTS))('no step runs %s from a worktree', async (_, plant) => {
  const place = bench({ files: { tool: HARMLESS } });
  const { git, repo, scratch, shell, start, cleanUp } = place;
  git(repo, 'init', '--bare', '../remote.git');
  git(repo, 'remote', 'add', 'origin', '../remote.git');
  write(place.bin, { gh: '#!/bin/sh\necho https://github.example/acme/app/pull/1\n' });
  const worktree = await place.open('w1');
  plant({ ...place, worktree });
  write(worktree, { 'a.txt': 'six\nten\n' });

  // With the commits merged, clean-up goes on to look at the files.
  git(repo, 'branch', 'own', 'errand/w1');
  git(repo, 'symbolic-ref', 'HEAD', 'refs/heads/own');
  expect((await cleanUp()).kept).toEqual([{ name: 'app/w1', why: 'it has uncommitted changes' }]);
  const fork = shell('w2', 'true', { forkOf: 'w1' });
  await fork;
  expect(read(fork.patch)).toContain('+six');
  expect(await start('w1', { kind: 'pull_request', title: 'Title', body: '' })).toMatchObject({ reason: 'success' });
  expect(git(repo, 'show', 'errand/w1:a.txt')).toBe('six\nten');
  expect(read(scratch.env.HOME, 'tripped')).toBeNull();
});

test("the project's own filters still apply", async () => {
  const tool = '#!/bin/sh\ncat > /dev/null; echo sealed\n';
  const { git, repo, shell } = bench({ files: { tool, '.gitattributes': '*.key filter=seal\n' } });
  git(repo, 'config', 'filter.seal.clean', './tool');
  const run = shell('w1', 'echo plain > a.key');
  await run;
  expect(read(run.patch)).toMatch(/\+sealed\n$/);
});

test('a replaced .git file is put back before the next attempt', async () => {
  const { shell } = bench();
  await shell('w1', 'echo "gitdir: elsewhere" > .git');
  expect((await shell('w1', 'git branch --show-current')).answer).toBe('errand/w1');
});

test("a link in place of the project's folder is not followed", async () => {
  const { open, shell, repo } = bench({ subfolder: 'web' });
  const web = join(await open('w1'), 'web');
  rmSync(web, { recursive: true });
  symlinkSync(repo, web);
  expect((await shell('w1')).error).toMatch(/is gone from/);
});

test("git sees neither our secrets nor another repository's variables", async () => {
  const { interceptGit, open, scratch } = bench({ env: { DISCORD_TOKEN: 'a.b.c', GIT_INDEX_FILE: 'foreign' } });
  interceptGit('env >> "$HOME/seen"');
  await open('w1');
  expect(read(scratch.env.HOME, 'seen')).toContain('GIT_TERMINAL_PROMPT=0');
  expect(read(scratch.env.HOME, 'seen')).not.toMatch(/DISCORD_TOKEN|=foreign/);
});
