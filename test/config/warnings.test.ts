import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { configWarnings } from '../../src/config/warnings.js';
import { DISCORD, machine, SLACK, withDotenv } from './machine.js';

test("files in the state folder, and a project's own .env, draw no warning", () => {
  const { load } = machine({
    'app/.env': 'PORT=3000',
    'home/.errand/.env': 'ERRAND_ALLOW=*',
    'home/.errand/errand.yaml': '',
  });
  expect(configWarnings(load({ ...SLACK, ...DISCORD }))).toEqual([]);
});

test("Errand's files inside a project", () => {
  const { at, load } = machine({ 'app/.env': 'ERRAND_ALLOW=U1', 'app/errand.yaml': '' });
  expect(configWarnings(load())).toEqual([
    expect.stringContaining(`${at('app/.env')} lies inside the project app`),
    expect.stringContaining(`${at('app/errand.yaml')} lies inside the project app`),
  ]);
});

test('a state folder inside a project is named once, even through a link', () => {
  const { at, load } = machine({ 'app/state/.env': 'ERRAND_ALLOW=U1' });
  symlinkSync(at('app'), at('link'));
  expect(configWarnings(load({ ERRAND_HOME: at('link/state') }))).toEqual([expect.stringMatching(/^The state folder/)]);
  expect(configWarnings(load({ ERRAND_HOME: at('app-state') }))).toEqual([]);
});

test.each([
  [SLACK, /Nobody may use Errand on Slack/],
  [{ ...SLACK, ...DISCORD, ERRAND_ADMINS: 'U1' }, /Nobody may use Errand on Discord/],
  [{ ...SLACK, ERRAND_ALLOW: 'U1,sam' }, /not an id/],
  [{ ERRAND_PROJECT: 'gone' }, /The project gone has no folder/],
  [{ ERRAND_CHANEL: 'dev' }, /Did you mean ERRAND_CHANNEL\?/],
])('%o', (env, message) => {
  expect(configWarnings(machine().load(env))).toEqual([expect.stringMatching(message)]);
});

test("a near miss in a .env that may be the project's own is only a warning", () => {
  expect(configWarnings(withDotenv('DISCORD_TOKN=a.b.c').load())).toEqual([expect.stringContaining('DISCORD_TOKEN?')]);
});

test('typed text inside a shell script', () => {
  const args = { word: { pattern: '.+' } };
  const commands = {
    risky: { run: ['bash', '-lc', 'echo {word}'], args },
    sound: { run: ['sh', '-c', 'echo "$1"', 'sh', '{word}'], args },
  };
  expect(configWarnings(machine().load({}, { commands }))).toEqual([expect.stringContaining('The command risky')]);
});

test.each([
  [{ ERRAND_API_TOKEN: 'token' }, {}, /^ERRAND_API_TOKEN is easy to guess/],
  [{ S: 'secret' }, { webhooks: { ci: { secret_env: 'S', request: 'hi' } } }, /webhook ci is easy to guess/],
  [{}, { types: { review: { template: 'Look at {prompt}' } } }, /does not ask for a verdict/],
  [{}, { budgets: { users: { sam: { daily: 1 } } } }, /^budgets.users has an entry that is not an id/],
  [{}, { projects: { app: { path: '.', approvers: 'sam' } } }, /^projects.app.approvers has an entry/],
])('%o with %j', (env, settings, warning) => {
  const config = machine().load({ ...SLACK, ERRAND_ALLOW: '*', ...env }, settings);
  expect(configWarnings(config)).toEqual([expect.stringMatching(warning)]);
});
