import { existsSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { runCli } from '../cli/run-cli.js';
import { STAND_IN } from '../support/scratch.js';
import { commitAll, contentsOf, makeGitProject, newMachine } from './bench.js';

const init = (scratch, args = [], options = {}) => runCli(scratch, ['init', '--project', 'app', ...args], options);
const loaded = (scratch) => loadConfig({ cwd: scratch.root, env: scratch.env });

test('it writes private files that load, with worktrees for a git project and the agent that it found', async () => {
  const scratch = newMachine();
  makeGitProject(scratch);
  const { code, stdout } = await init(scratch);
  expect(code).toBe(0);
  expect(stdout).toContain('Claude Code 2.1.353');
  expect(stdout).toContain('https://api.slack.com/apps?new_app=1&manifest_json=');
  const modes = ['', '.env'].map((name) => statSync(join(scratch.state, name)).mode & 0o777);
  expect(modes).toEqual([0o700, 0o600]);
  expect(loaded(scratch)).toMatchObject({
    defaults: { agent: 'claude', project: 'app' },
    projects: { app: { path: scratch.project, worktrees: true } },
  });
});

test.each([
  ['is no repository', () => {}, []],
  ['only lies inside one', (scratch) => commitAll(scratch, scratch.root), []],
  ['is told so', makeGitProject, ['--no-worktrees']],
])('worktrees stay off for a project that %s', async (_, prepare, args) => {
  const scratch = newMachine();
  prepare(scratch);
  await init(scratch, args);
  expect(loaded(scratch).projects.app.worktrees).toBe(false);
});

test('values come from flags, over standard input, over the environment', async () => {
  const scratch = newMachine();
  symlinkSync(STAND_IN, join(scratch.env.PATH, 'codex'));
  const env = { SLACK_APP_TOKEN: 'xapp-variable', SLACK_API_URL: 'http://127.0.0.1:1/api/' };
  const input = 'export SLACK_BOT_TOKEN="xoxb-piped"\r\nERRAND_ALLOW=U0PIPED\r\nGH_TOKEN=a-token-for-jobs\r\n';
  const args = ['--stdin', '--no-check', '--allow', '<@U0FLAG>, S0GROUP', '--channel', '#ops', '--agent', 'Codex'];
  const { code, stdout, stderr } = await init(scratch, args, { env, input });
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).not.toMatch(/xoxb-piped|xapp-variable/);
  expect(loaded(scratch)).toMatchObject({
    slack: { botToken: 'xoxb-piped', appToken: 'xapp-variable', apiUrl: env.SLACK_API_URL },
    allow: ['U0FLAG', 'S0GROUP'],
    homeChannels: { slack: '#ops' },
    defaults: { agent: 'codex' },
    env: { GH_TOKEN: 'a-token-for-jobs' },
  });
});

test.each([
  [['--project', 'nowhere'], /--project: .*no folder/],
  [['--project', '~'], /holds the state folder/],
  [['--agent', 'cluade'], /Did you mean claude/],
  [['--allow', 'alice'], /--allow: Give ids/],
  [['--channel', 'a b'], /--channel: .*not a channel/],
  [['--slack-app-token', 'xapp-1'], /SLACK_BOT_TOKEN: Slack needs both/],
  [['--slack-app-token', 'xoxb-1', '--slack-bot-token', 'xapp-1'], /not an app-level token/],
  [['--stdin'], /standard input:1: DISCORD_BOT_TOKEN: .*DISCORD_TOKEN/],
])('%j is refused, and nothing is written', async (args, message) => {
  const scratch = newMachine();
  const { code, stderr } = await init(scratch, ['--no-check', ...args], { input: 'DISCORD_BOT_TOKEN=abc' });
  expect(stderr).toMatch(message);
  expect([code, existsSync(scratch.state)]).toEqual([1, false]);
});

test('it adds the file that is missing, and overwrites nothing', async () => {
  const scratch = newMachine();
  mkdirSync(scratch.state);
  writeFileSync(join(scratch.state, 'errand.yml'), 'projects: { mine: { path: ../../app } }\n');
  expect((await init(scratch, ['--allow', 'U0FIRST'])).stderr).toContain('errand.yml exists, so nothing is saved');
  const before = contentsOf(scratch.state);
  expect(Object.keys(before)).toEqual(['.env', 'errand.yml']);

  const again = await init(scratch, ['--allow', 'U0SECOND']);
  expect([again.code, contentsOf(scratch.state)]).toEqual([0, before]);
  expect(readFileSync(join(scratch.state, '.env'), 'utf8')).toContain('\nERRAND_ALLOW=U0FIRST\n');
});

test('it says what hides its files, and how to get an agent', async () => {
  const scratch = newMachine({ agent: false });
  scratch.file('errand.yaml', `projects: { app: { path: app } }\n`);
  scratch.file('.env', 'ERRAND_ALLOW=U0OTHER\n');
  const { code, stderr } = await init(scratch, ['--allow', 'U0ALICE']);
  expect(code).toBe(0);
  expect(stderr).toMatch(/No coding agent.*ERRAND_ALLOW is also set in .*\.env.*errand\.yaml in place of/s);
});
