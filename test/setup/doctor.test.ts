import { chmodSync, closeSync, mkdirSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { checkDatabase, checkNode, checkStateFolder } from '../../adapters/setup/check-machine.js';
import { openStore } from '../../src/store/store.js';
import { runCli } from '../cli/run-cli.js';
import { createScratch } from '../support/scratch.js';
import { contentsOf, runDoctor } from './bench.js';

test('a new machine with one agent is well, the other agents are notes, and nothing is made', async () => {
  const scratch = createScratch();
  const { text, failed } = await runDoctor(scratch);
  expect(failed).toEqual([]);
  expect(text).toMatch(/ok agent.claude: Claude Code 2\.1\.353 .* bills its own login/);
  expect(text).toMatch(/note agent.codex: .*nothing uses it.*npm install -g @openai\/codex/);
  expect(contentsOf(scratch.state)).toBeNull();
  expect((await runDoctor(scratch, { ANTHROPIC_API_KEY: 'a-made-up-key' })).text).toContain('bills an API key');
});

test('a missing or broken agent fails where something uses it', async () => {
  const scratch = createScratch();
  writeFileSync(join(scratch.env.PATH, 'vibe-acp'), '#!/bin/sh\necho no python >&2; exit 3', { mode: 0o755 });
  const settings = {
    defaults: { agent: 'vibe' },
    agents: { claude: { fallback: 'codex' } },
    schedules: { nightly: { every: '2h', request: 'review agents=claude,gemini the last commit' } },
  };
  scratch.file('errand.yaml', JSON.stringify(settings));
  const { text, failed } = await runDoctor(scratch);
  expect(failed).toEqual(['agent.gemini', 'agent.codex', 'agent.vibe']);
  expect(text).toMatch(/the schedule nightly.*the fallback of claude.*--version failed \(no python\)/s);
});

test('a broken configuration is a finding, with its file and line, in words too', async () => {
  const scratch = createScratch();
  scratch.file('errand.yaml', 'timezone: UTC\nconcurency: 2\n');
  const { text, failed } = await runDoctor(scratch);
  expect(failed).toEqual(['configuration']);
  expect(text).toContain('ok database');
  const { code, stdout } = await runCli(scratch, ['doctor']);
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /FAIL +configuration .*errand\.yaml:2: concurency.*\n +→ .*concurrency\?.*1 check failed\.\n$/s,
  );
});

test('a project needs its folder, and a repository for worktrees', async () => {
  const scratch = createScratch();
  scratch.file('errand.yaml', 'projects: { app: { path: app, worktrees: yes }, gone: { path: gone } }');
  const { text, failed } = await runDoctor(scratch);
  expect(failed).toEqual(['project.app', 'project.gone']);
  expect(text).toMatch(/not a git repository\. → Run `git init`.*no folder at .*gone\. → Create it/s);
  expect(text).not.toContain('warning');
});

test('secrets inside a project are found, and not shown', async () => {
  const scratch = createScratch();
  const token = 'the-token-of-the-api-1234';
  writeFileSync(join(scratch.project, '.env'), 'STRIPE_KEY=sk_live_not_a_real_one\nPORT=80\n');
  writeFileSync(join(scratch.project, '.env.example'), 'STRIPE_KEY=put_your_key_here\n');
  const own = await runDoctor(scratch);
  expect(own.failed).toEqual([]);
  expect(own.text.match(/^warning.*/gm)).toEqual([expect.stringContaining('holds secrets: STRIPE_KEY.')]);

  writeFileSync(join(scratch.project, '.env.old'), `ERRAND_API_TOKEN=${token}\n`);
  chmodSync(scratch.file('.env', `ERRAND_API_TOKEN=${token}\n`), 0o644);
  const { text, failed, stdout } = await runDoctor(scratch, { ERRAND_HOME: join(scratch.project, 'state') });
  expect(failed).toEqual(['secrets', 'secrets']);
  expect(text).toMatch(/state folder .* lies inside the project app.*\.env\.old.*token of Errand's.*chmod 600/s);
  expect(stdout).not.toMatch(/sk_live|the-token/);
});

test.each([
  ['18.20.8', 'failed'],
  ['20.9.0', 'failed'],
  ['20.20.0', 'ok'],
  ['100.0.0', 'ok'],
])('Node %s: %s', (version, status) => {
  expect(checkNode(version).status).toBe(status);
});

test('the state folder must be a folder, and should be private', () => {
  const scratch = createScratch();
  expect(checkStateFolder(join(scratch.file('file', ''), 'state')).status).toBe('failed');
  mkdirSync(scratch.state);
  chmodSync(scratch.state, 0o755);
  expect(checkStateFolder(scratch.state).status).toBe('warning');
});

test('the database is read in use and at rest, and is left as it was', () => {
  const { state } = createScratch();
  const path = join(state, 'errand.db');
  const store = openStore(state, pino({ level: 'silent' }));
  expect(checkDatabase(state).message).toContain('is sound (');
  store.close();
  const before = contentsOf(state);
  expect(checkDatabase(state).message).toContain('is sound (');
  expect(contentsOf(state)).toEqual(before);

  const setFormat = (format: number) => new Sqlite(path).exec(`PRAGMA user_version = ${format}`).close();
  setFormat(999);
  expect(checkDatabase(state)).toMatchObject({ status: 'failed', fix: expect.stringContaining('Upgrade Errand') });
  setFormat(1);
  expect(checkDatabase(state).message).toContain('the next start upgrades it');

  const damaged = { status: 'failed', fix: expect.stringContaining('restore a backup') };
  const file = openSync(path, 'r+');
  writeSync(file, Buffer.alloc(4096, 0xff), 0, 4096, 2 * 4096);
  closeSync(file);
  expect(checkDatabase(state)).toMatchObject(damaged);
  writeFileSync(path, 'This is some other kind of file, and long enough to have a header.');
  expect(checkDatabase(state)).toMatchObject(damaged);
});
