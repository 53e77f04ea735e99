import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { spawnApiBot, startApiBot } from '../support/http.js';
import { createScratch } from '../support/scratch.js';
import { cliJson, runCli } from './run-cli.js';

test('with no bot, or one that has crashed, it says how to start one', async () => {
  const scratch = createScratch();
  const refused = { code: 1, stdout: '', stderr: expect.stringMatching(/^Errand is not running.*"errand start".*\n$/) };
  expect(await runCli(scratch, ['jobs'])).toEqual(refused);
  await (await spawnApiBot(scratch)).errand.stop('SIGKILL');
  expect(await runCli(scratch, ['ask', 'hello', '--wait'])).toEqual(refused);
  expect(await cliJson(scratch, 'jobs')).toMatchObject({ error: { code: 'unreachable' } });
});

test('another machine is reached by its address and token', async () => {
  const { api } = await startApiBot();
  const elsewhere = createScratch();
  const jobs = (env) => runCli(elsewhere, ['jobs'], { env: { ERRAND_URL: `${api.url}/`, ...env } });
  expect((await jobs({ ERRAND_API_TOKEN: api.token })).stdout).toContain('No jobs yet');
  expect((await jobs({})).stderr).toContain('Set ERRAND_API_TOKEN');
  expect((await jobs({ ERRAND_API_TOKEN: 't', ERRAND_URL: 'errand' })).stderr).toContain('not a web address');
  const wrong = await jobs({ ERRAND_API_TOKEN: 'not-this-one' });
  expect(wrong).toMatchObject({ code: 1, stderr: expect.stringContaining('did not accept the token') });
  expect(wrong.stderr).not.toContain('not-this-one');
});

test("a .env may name the state folder, and the bot's own proxy is not gone through", async () => {
  const { api, scratch } = await startApiBot();
  const elsewhere = createScratch();
  const lines = [
    `export ERRAND_HOME="${scratch.state}"`,
    `ERRAND_URL=${api.url}/proxy`,
    `ERRAND_API_TOKEN=${api.token}`,
  ];
  elsewhere.file('.env', `\ufeff${lines.join('\r\n')}`);
  expect(await cliJson(elsewhere, 'jobs')).toEqual({ jobs: [] });
});

test('a command loads no package', async () => {
  const { scratch } = await startApiBot();
  const loaded = scratch.file('loaded', '');
  const hooks = scratch.file(
    'hooks.mjs',
    `import { appendFileSync } from 'node:fs';
     export const load = (url, context, next) => (appendFileSync('${loaded}', url + '\\n'), next(url, context));`,
  );
  const register = scratch.file('register.mjs', `(await import('node:module')).register('file://${hooks}');`);
  expect((await runCli(scratch, ['jobs'], { env: { NODE_OPTIONS: `--import=${register}` } })).code).toBe(0);
  expect(readFileSync(loaded, 'utf8')).toContain('client/request.js');
  expect(readFileSync(loaded, 'utf8')).not.toContain('node_modules');
});
