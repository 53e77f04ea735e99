import { readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DISCORD, machine, SLACK, withDotenv } from './machine.js';

const DISCORD_ID = '1234567890123456789';

test('nothing configured gives one project, no platform and nobody allowed, and writes nothing', () => {
  const { at, load } = machine();
  vi.stubEnv('DISCORD_TOKEN', 'from.the.process');
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(load()).toMatchObject({
    home: at('home/.errand'),
    files: [],
    secrets: [],
    logLevel: 'info',
    slack: null,
    discord: null,
    primary: null,
    homeChannels: { slack: '#dev', discord: '#dev' },
    allow: [],
    admins: [],
    defaults: { agent: null, project: 'app' },
    projects: { app: { name: 'app', path: at('app'), channels: [], permissions: 'edit' } },
  });
  expect(readdirSync(at('.'), { recursive: true })).toEqual(['app']);
});

describe('where variables come from', () => {
  test('the process, then the current folder, then the state folder; an empty value hides nothing', () => {
    const { at, load } = machine({ 'app/.env': 'A=cwd\nB=cwd\nC=', 'home/.errand/.env': 'A=state\nB=state\nC=state' });
    const config = load({ A: 'process', B: ' ', C: undefined });
    expect(config.env).toMatchObject({ A: 'process', B: 'cwd', C: 'state' });
    expect(config.files).toEqual([at('app/.env'), at('home/.errand/.env')]);
  });

  test("a project's own .env neither hides Errand's nor stops it", () => {
    const { load } = machine({
      'app/.env': 'source other.sh\nSLACK_API_TOKEN=theirs\nALERT_CHANNEL=#ops\nNAME="unclosed',
      'home/.errand/.env': 'DISCORD_TOKEN=a.b.c',
    });
    expect(load().discord).toEqual({ token: 'a.b.c', apiUrl: null });
  });

  test('a folder named .env is passed over', () => {
    expect(machine({ 'app/.env/pyvenv.cfg': '' }).load().files).toEqual([]);
  });

  test('a path is relative to the file that holds it', () => {
    const { at, load } = machine({
      'app/.env': 'ERRAND_HOME=../state',
      'state/.env': 'ERRAND_PROJECT=../My Site\nERRAND_CONFIG=etc/bot.yaml',
      'state/etc/bot.yaml': 'concurrency: 9',
    });
    expect(load()).toMatchObject({
      home: at('state'),
      concurrency: 9,
      projects: { 'my-site': { path: at('My Site') } },
    });
  });

  test.each(['~/code', '$HOME/code'])('%s is in the home folder', (path) => {
    const { at, load } = machine();
    expect(load({ ERRAND_PROJECT: path }).projects.code.path).toBe(at('home/code'));
  });

  test('a state folder that is the current one is read once', () => {
    const { at, load } = withDotenv('ERRAND_HOME=.');
    expect(load().files).toEqual([at('app/.env')]);
  });

  test('the state folder cannot point elsewhere', () => {
    expect(machine({ 'home/.errand/.env': 'ERRAND_HOME=/srv/x' }).problems()).toEqual([
      expect.stringContaining('home/.errand/.env:1: ERRAND_HOME: The state folder cannot move itself'),
    ]);
  });
});

test('both platforms', () => {
  const env = { ...SLACK, DISCORD_TOKEN: 'Bot a.b.c', SLACK_COMMAND: 'Ops', SLACK_API_URL: 'http://127.0.0.1:1/api/' };
  expect(machine().load(env)).toMatchObject({
    slack: {
      botToken: SLACK.SLACK_BOT_TOKEN,
      appToken: SLACK.SLACK_APP_TOKEN,
      command: '/ops',
      apiUrl: env.SLACK_API_URL,
    },
    discord: { token: 'a.b.c', apiUrl: null },
    primary: 'slack',
  });
});

test('primary is a connected platform', () => {
  const { load, problems } = machine();
  expect(load(DISCORD).primary).toBe('discord');
  expect(load({ ...SLACK, ...DISCORD }, { primary: 'Discord' }).primary).toBe('discord');
  expect(load({}, { primary: 'discord' }).primary).toBeNull();
  expect(problems(SLACK, { primary: 'discord' })).toEqual([expect.stringContaining('no token for discord')]);
});

test.each([
  ['Ops', '#ops', '#ops'],
  ['#ops, bots', '#ops', '#bots'],
  ['GENERAL', '#general', '#general'],
  ['C0123ABCD', 'C0123ABCD', '#dev'],
  ['https://team.slack.com/archives/C0123ABCD', 'C0123ABCD', '#dev'],
  [`<#${DISCORD_ID}>`, '#dev', DISCORD_ID],
  [`${DISCORD_ID},C0123ABCD`, 'C0123ABCD', DISCORD_ID],
  [`${DISCORD_ID},ops`, '#ops', DISCORD_ID],
  ['ops,C0123ABCD', 'C0123ABCD', '#ops'],
])('ERRAND_CHANNEL=%s', (ERRAND_CHANNEL, slack, discord) => {
  expect(machine().load({ ERRAND_CHANNEL }).homeChannels).toEqual({ slack, discord });
});

test('ids may be separated loosely, or pasted as mentions', () => {
  const config = machine().load({ ERRAND_ALLOW: ` U1, <@U2>;<@&${DISCORD_ID}> U1,`, ERRAND_ADMINS: '*' });
  expect(config).toMatchObject({ allow: ['U1', 'U2', DISCORD_ID], admins: ['*'] });
});

test.each([
  [{ SLACK_BOT_TOKEN: SLACK.SLACK_BOT_TOKEN }, /also needs SLACK_APP_TOKEN.*connections:write/],
  [{ SLACK_APP_TOKEN: SLACK.SLACK_APP_TOKEN }, /also needs SLACK_BOT_TOKEN.*OAuth/],
  [{ SLACK_BOT_TOKEN: SLACK.SLACK_APP_TOKEN, SLACK_APP_TOKEN: SLACK.SLACK_BOT_TOKEN }, /swapped/],
  [{ ...SLACK, SLACK_BOT_TOKEN: 'xoxp-1-user' }, /^SLACK_BOT_TOKEN: This is not a bot token/],
  [{ DISCORD_TOKEN: '<your token>' }, /^DISCORD_TOKEN: This is not a token/],
  [{ DISCORD_API_URL: 'localhost:80' }, /not a URL/],
  [{ ERRAND_ALLOW: '@sam' }, /"@sam" is not an id/],
  [{ ERRAND_CHANNEL: 'C0123ABCD,C0456ABCD' }, /one home channel/],
  [{ ERRAND_CHANNEL: 'a,b,c' }, /one home channel/],
  [{ ERRAND_LOG_LEVEL: 'debgu' }, /Did you mean debug\?/],
  [{ ERRAND_CONFIG: 'gone.yaml' }, /^ERRAND_CONFIG: There is no file app\/gone.yaml/],
  [{ ERRAND_PROJECT: '~other/app' }, /Write the full path/],
  [{ HOME: undefined }, /Set ERRAND_HOME/],
])('%o is refused', (env, message) => {
  expect(machine().problems(env)).toEqual([expect.stringMatching(message)]);
});

describe('secrets', () => {
  test('come from the process, .env and env maps, overridden values included', () => {
    const { load } = withDotenv('GH_TOKEN=overridden-1\nDATABASE_URL=postgres://app:p%40ss-w0rd@db/app');
    const config = load(
      { ...DISCORD, GH_TOKEN: 'in-force-22', PGPASSWORD: 'hunter2hunter2' },
      { agents: { claude: { env: { OTHER_API_KEY: 'from-the-map', REGION: 'eu-central-1' } } } },
    );
    expect(config.secrets.toSorted()).toEqual([
      DISCORD.DISCORD_TOKEN,
      'from-the-map',
      'hunter2hunter2',
      'in-force-22',
      'overridden-1',
      'p%40ss-w0rd',
      'p@ss-w0rd',
    ]);
  });

  test('leave out what would garble ordinary text', () => {
    const { at, load } = machine({ 'home/id_rsa': '' });
    const env = { DB_PASSWORD: 'postgres', USE_KEY: 'true', MONKEY: 'not-a-secret', SSH_KEY: at('home/id_rsa') };
    expect(load(env).secrets).toEqual([]);
  });
});
