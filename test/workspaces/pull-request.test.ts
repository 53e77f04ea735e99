import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { jsonLines } from '../support/scratch.js';
import { bench, write } from './bench.js';

const ADDRESS = 'https://github.example/acme/app/pull/7';
const GH = `#!/usr/bin/env node
const fs = require('node:fs');
const log = process.env.HOME + '/gh.jsonl';
const again = fs.existsSync(log);
fs.appendFileSync(log, JSON.stringify({ args: process.argv.slice(2), env: process.env }) + '\\n');
if (!process.env.GH_TOKEN) {
  console.error('To get started with GitHub CLI, please run:  gh auth login');
  process.exitCode = 4;
} else if (again) {
  console.error('a pull request for branch "errand/w1" into branch "main" already exists:\\n${ADDRESS}');
  process.exitCode = 1;
} else console.log('${ADDRESS}');
`;

async function withRemote(env: Record<string, string> = { GH_TOKEN: 'gh-token' }) {
  const place = bench({ env });
  const { git, repo, scratch } = place;
  const remote = join(scratch.root, 'remote.git');
  git(repo, 'init', '--bare', remote);
  git(repo, 'remote', 'add', 'origin', remote);
  git(repo, 'push', 'origin', 'main');
  write(place.bin, { gh: GH });
  const worktree = await place.open('w1');
  write(worktree, { 'new.txt': 'new\n', '.errand/in/log': 'private' });
  return {
    ...place,
    remote,
    worktree,
    propose: (title = 'Add a file', body = 'Why') => place.start('w1', { kind: 'pull_request', title, body }),
    calls: () => jsonLines(join(scratch.env.HOME, 'gh.jsonl')),
  };
}

test('commits, pushes and opens a pull request, with its text as text and without our secrets', async () => {
  const env = { GH_TOKEN: 'gh-token', SSH_AUTH_SOCK: 'agent.sock', DISCORD_TOKEN: 'a.b.c', OTHER_KEY: 'other' };
  const { propose, git, remote, worktree, calls } = await withRemote(env);
  const [title, body] = ['--web $(exit) {name}', '`exit`\n"two" lines'];
  expect(await propose(title, body)).toMatchObject({
    reason: 'success',
    answer: `Opened a pull request from \`errand/w1\`: ${ADDRESS}`,
    changes: { files: 1 },
  });
  expect(git(remote, 'show', '--name-only', '--format=%an <%ae> %s', 'errand/w1')).toBe(
    `Errand <errand@localhost> ${title}\n\nnew.txt`,
  );
  expect(git(worktree, 'status', '--short')).toBe('?? .errand/');
  const [call] = calls();
  expect(call.args).toEqual([
    'pr',
    'create',
    '--head',
    'errand/w1',
    '--base',
    'main',
    '--title',
    title,
    '--body',
    body,
  ]);
  expect(Object.keys(env).filter((name) => name in call.env)).toEqual(['GH_TOKEN', 'SSH_AUTH_SOCK']);
});

test('updates an open pull request, from whichever branch the agent is on, as the configured author', async () => {
  const { propose, git, remote, worktree, repo } = await withRemote();
  await propose();
  git(repo, 'config', 'user.name', 'Release Bot');
  git(worktree, 'switch', '-c', 'side');
  write(worktree, { 'more.txt': 'more\n' });
  const updated = { reason: 'success', error: null, answer: `Updated the pull request from \`errand/w1\`: ${ADDRESS}` };
  expect(await propose()).toMatchObject(updated);
  expect(await propose()).toMatchObject(updated);
  expect(git(remote, 'log', '--format=%an', 'main..errand/w1')).toBe('Release Bot\nErrand');
});

test('never overwrites what someone else pushed', async () => {
  const { propose, git, remote, repo, commit } = await withRemote();
  const theirs = commit(repo);
  git(repo, 'push', 'origin', 'main:errand/w1');
  expect((await propose()).error).toMatch(/has commits that this worktree lacks/);
  expect(git(remote, 'rev-parse', 'errand/w1')).toBe(theirs);
});

test.each([
  ['no change', ({ worktree }) => rmSync(join(worktree, 'new.txt')), /Nothing has changed/],
  ['no remote', ({ git, repo }) => git(repo, 'remote', 'remove', 'origin'), /git remote add origin/],
  ['a remote that is gone', ({ remote }) => rmSync(remote, { recursive: true }), /can push to origin/],
  ['no gh', ({ bin }) => rmSync(join(bin, 'gh')), /needs gh.*Install it/],
  ['gh signed out', ({ config }) => delete config.env.GH_TOKEN, /is pushed.*gh auth login/],
  ['half a merge', ({ repo }) => write(repo, { '.git/worktrees/w1/MERGE_HEAD': '' }), /merge is under way/],
])('gives the remedy for %s', async (_, spoil, error) => {
  const place = await withRemote();
  spoil(place);
  expect(await place.propose()).toMatchObject({ reason: 'error', error: expect.stringMatching(error) });
});
