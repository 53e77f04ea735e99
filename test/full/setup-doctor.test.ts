import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { inviteLink } from '../../adapters/discord/invite.js';
import { runDoctor } from '../setup/bench.js';
import { chatEnv, startChat } from '../support/chat.js';
import { APPLICATION } from '../support/discord/world.js';
import { spawnApiBot } from '../support/http.js';
import { pinnedCli, startModelServer } from '../support/model-server.js';
import { createScratch } from '../support/scratch.js';
import { spawnWorker, startRedis } from './workers/cluster.js';

async function bothPlatforms() {
  const [slack, discord] = [await startChat('slack'), await startChat('discord')];
  const [scratch, env] = [createScratch(), chatEnv(slack, discord)];
  return { slack, discord, scratch, env, doctor: (changes = {}) => runDoctor(scratch, { ...env, ...changes }) };
}

test('beside a running bot it finds all well, opens no socket, and the job goes on', async () => {
  const { slack, discord, scratch, env, doctor } = await bothPlatforms();
  await spawnApiBot(scratch, env);
  await Promise.all([slack.connected(), discord.connected()]);
  const gate = scratch.gate();
  const thread = slack.mention(slack.users.alice, slack.channels.app, `${gate.wait} [say Finished]`);
  await slack.cardShowing(thread, 'Running');
  const sockets = () => [...slack.calls, ...discord.calls].filter(({ name }) => /^link$|gateway/.test(name)).length;
  const before = sockets();

  const { text } = await doctor();
  expect(text).not.toMatch(/^(failed|warning)/m);
  const checks = ['database', 'slack.scopes', 'slack.channel', 'discord.intent', 'discord.channel', 'bot.slack'];
  for (const check of checks) expect(text).toContain(`ok ${check}:`);
  expect(sockets()).toBe(before);
  gate.open();
  await slack.postShowing(thread, 'Finished');
});

test('each bad token is named, with where to get a good one, and is not shown', async () => {
  const { doctor } = await bothPlatforms();
  const bad = { SLACK_BOT_TOKEN: 'xoxb-stale', SLACK_APP_TOKEN: 'xapp-stale', DISCORD_TOKEN: 'a.stale.token' };
  const { failed, text } = await doctor(bad);
  expect(failed).toEqual(['slack.bot_token', 'slack.app_token', 'discord.token']);
  expect(text).toMatch(/invalid_auth.*OAuth & Permissions.*connections:write.*Reset Token/s);
  expect(text).not.toContain('stale');
});

test('a platform that is down is not blamed on the token', async () => {
  const { slack, discord, doctor } = await bothPlatforms();
  for (const chat of [slack, discord]) chat.setDown(true);
  expect((await doctor()).text.match(/^failed .*→ Check the network/gm)).toHaveLength(3);
});

test("faults in the apps' settings, and a bot that nobody may use", async () => {
  const { slack, discord, doctor } = await bothPlatforms();
  slack.scopes.delete('files:write');
  slack.removeBot(slack.channels.dev);
  Object.assign(discord.settings, { messageContent: false, invited: false, interactionsUrl: 'https://example.com' });
  const { failed, text } = await doctor({ ERRAND_ALLOW: slack.users.alice, ERRAND_ADMINS: '' });
  expect(failed.join(' ')).toBe(
    'access slack.scopes slack.channel discord.intent discord.interactions discord.channel',
  );
  for (const fix of ['lacks files:write.', '/invite @Errand', 'Turn on Message Content', inviteLink(APPLICATION)]) {
    expect(text).toContain(fix);
  }
});

test('the home channel must exist and take posts, and may be private', async () => {
  const { slack, discord, doctor } = await bothPlatforms();
  expect((await doctor({ ERRAND_CHANNEL: 'secret' })).failed).toEqual([]);
  expect((await doctor({ ERRAND_CHANNEL: 'nowhere' })).failed).toEqual(['slack.channel', 'discord.channel']);
  expect((await doctor({ ERRAND_CHANNEL: `dev,${discord.channels.closed}` })).text).toContain(
    'lacks Send Messages, Create Public Threads, Send Messages in Threads.',
  );
  discord.removeBot(discord.channels.dev);
  slack.archive(slack.channels.dev);
  expect((await doctor()).failed).toEqual(['slack.channel', 'discord.channel']);
});

test.each(['claude', 'gemini', 'codex'] as const)('the real %s gives its version, and calls no model', async (name) => {
  const model = await startModelServer();
  const cli = pinnedCli(name, model);
  onTestFinished(async () => {
    await model.close();
    rmSync(cli.home, { recursive: true, force: true });
  });
  const scratch = createScratch({ agent: false });
  scratch.file('errand.yaml', JSON.stringify({ agents: { [name]: { command: cli.command } } }));
  const { text } = await runDoctor(scratch, { ...cli.env, PATH: scratch.env.PATH });
  expect(text).toMatch(new RegExp(`ok agent.${name}: [\\w ]+ \\d+\\.\\d+\\.\\d+ at `));
  expect(model.requests).toEqual([]);
});

test('with Redis it shows the workers, and excuses an agent that one of them has', async () => {
  const { url } = await startRedis();
  const scratch = createScratch({ agent: false });
  scratch.file('errand.yaml', 'defaults: { agent: claude }');
  const doctor = () => runDoctor(scratch, { REDIS_URL: url });
  const { api } = await spawnApiBot(scratch, { REDIS_URL: url });
  expect(await doctor()).toMatchObject({ failed: ['agent.claude'], text: expect.stringContaining('from no worker') });

  const worker = spawnWorker(url, 'build-1');
  await expect.poll(() => api.get('/api/workers')).toMatchObject({ workers: [{ online: true }] });
  const { text, failed } = await doctor();
  expect(failed).toEqual([]);
  expect(text).toMatch(/ok worker.build-1: 0 of 4 running; agents: claude; projects: app; last seen \d{4}-/);
  expect(text).toMatch(/note agent.claude: .*The worker build-1 has it/);

  await worker.stop();
  await expect.poll(() => api.get('/api/workers')).toMatchObject({ workers: [{ online: false }] });
  expect((await doctor()).text).toContain('warning worker.build-1: Away');
});
