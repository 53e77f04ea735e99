import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { discordBench } from '../support/discord/bench.js';

const root = resolve(import.meta.dirname, '../..');
let scratch: string;

beforeAll(async () => {
  scratch = mkdtempSync(join(tmpdir(), 'errand-discord-'));
  symlinkSync(join(root, 'node_modules'), join(scratch, 'node_modules'));
  writeFileSync(join(scratch, 'package.json'), '{"type":"module"}');
  const flags = ['--ignoreConfig', '--noCheck', '--module', 'nodenext', '--target', 'es2023', '--rootDir', '.'];
  await execa('tsc', [...flags, '--outDir', scratch, 'adapters/discord/discord.ts'], { cwd: root, preferLocal: true });
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function startBot(fake, modules = []) {
  const adapter = pathToFileURL(join(scratch, 'adapters/discord/discord.js')).href;
  const child = execa(process.execPath, [join(root, 'test/support/discord/bot-process.mjs'), adapter, ...modules], {
    env: { ...fake.env, HOME: scratch },
    extendEnv: false,
    reject: false,
  });
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, says: (word) => expect.poll(() => output).toContain(word) };
}

async function echoes(fake, text) {
  const { thread } = fake.mention(fake.users.alice, fake.channels.dev, text);
  await expect.poll(() => fake.messages({ thread })).toMatchObject([{ files: [{ name: 'echo.txt', content: text }] }]);
}

test.each([
  ['@slack/bolt', 'discord.js'],
  ['discord.js', '@slack/bolt'],
])('uploads work when %s is loaded before %s', async (...modules) => {
  const { fake } = await discordBench();
  startBot(fake, modules);
  await fake.connected();
  await echoes(fake, 'hello');
});

test('a bot that is killed is served again after each restart', async () => {
  const { fake } = await discordBench();
  for (const round of ['one', 'two', 'three']) {
    const { child, says } = startBot(fake);
    await says('connected');
    await echoes(fake, round);
    child.kill('SIGKILL');
    await child;
  }
});

const STATES = {
  connected: (fake) => fake.connected(),
  async 'connected to a peer that has frozen'(fake) {
    await fake.connected();
    fake.gateway.freezeSockets();
  },
  async 'asking a silent server for the gateway'(fake, says) {
    fake.settings.silent = true;
    await says('started');
  },
  async 'waiting for the gateway to say hello'(fake) {
    fake.sabotage = () => void Object.assign(fake.settings, { silent: true });
    await expect.poll(fake.gateway.sockets).toBe(1);
  },
  async 'in the middle of a handshake'(fake) {
    fake.settings.stallUpgrades = true;
    await expect.poll(() => fake.stalledUpgrades.length).toBe(1);
  },
  async 'backing off'(fake, says) {
    fake.setDown(true);
    await says('connecting');
  },
  async 'waiting for the identify budget'(fake, says) {
    fake.settings.budget.remaining = 0;
    await says('connecting');
  },
  async 'trying to register its commands'(fake) {
    fake.sabotage = ({ name }) => (name.startsWith('PUT') ? 'server_error' : undefined);
    await expect.poll(() => fake.calls.some(({ status }) => status === 500)).toBe(true);
  },
  async 'past a refused acknowledgement'(fake) {
    fake.settings.refuseAcknowledgements = true;
    await fake.connected();
    fake.slash(fake.users.alice, fake.channels.dev, 'help');
    await expect.poll(() => fake.calls.some(({ status }) => status === 404)).toBe(true);
  },
  async failed(fake, says) {
    fake.settings.messageContent = false;
    await says('failed');
  },
};

test.each(Object.entries(STATES))('closed while %s, the process ends by itself', async (_state, reach) => {
  const { fake } = await discordBench();
  const { child, says } = startBot(fake);
  await reach(fake, says);
  child.stdin.end();
  // Sooner than any of the adapter's own timeouts could have ended the wait.
  await expect.poll(() => child.exitCode, { timeout: 8000 }).not.toBeNull();
  expect(await child).toMatchObject({ exitCode: 0, stderr: '' });
});
