import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inviteLink } from '../../adapters/discord/invite.js';
import { say } from '../../src/chat/message.js';
import { connectedBench, discordBench } from '../support/discord/bench.js';
import { failureOf } from './contract.js';

const options = { key: 'k', title: '' };
const failed = (remedy) => ({ state: 'failed', detail: expect.stringContaining(remedy) });

test('a bad token is reported once, and no further call is made', async () => {
  const { fake, platform, host, dev } = await discordBench({ token: 'wrong' });
  platform.connect(host);
  await expect.poll(() => host.states).toEqual([failed('DISCORD_TOKEN')]);
  expect((await failureOf(platform.post(dev, say('Hi'), options))).fault).toBe('later');
  await platform.close();
  expect([host.states.length, fake.calls.length]).toEqual([1, 1]);
});

test('a bad token that a send met first is still reported', async () => {
  const { platform, host, dev } = await discordBench({ token: 'wrong' });
  expect((await failureOf(platform.post(dev, say('Hi'), options))).fault).toBe('later');
  platform.connect(host);
  expect(host.states).toEqual([failed('DISCORD_TOKEN')]);
});

test('a token that is reset while the bot runs is reported', async () => {
  const { fake, host } = await connectedBench();
  fake.gateway.closeSockets(4004);
  await expect.poll(() => host.states).toEqual([{ state: 'connected' }, failed('DISCORD_TOKEN')]);
});

test('a missing Message Content intent is reported once', async () => {
  const { fake, platform, host, dev } = await discordBench();
  fake.settings.messageContent = false;
  platform.connect(host);
  await expect.poll(() => host.states).toEqual([failed('Message Content Intent')]);
  expect((await failureOf(platform.post(dev, say('Hi'), options))).fault).toBe('later');
  expect(fake.gateway.handshakes).toEqual(['identify']);
});

test('an outage at start-up is outlasted, and so is one of registering commands', async () => {
  const { fake, platform, host, alice, dev } = await discordBench();
  const faults = ['server_error', 'rate_limit', 'lost_reply'];
  fake.sabotage = ({ name }) => (name.startsWith('PUT') ? faults.shift() : undefined);
  fake.setDown(true);
  platform.connect(host);
  await expect.poll(() => host.states.length).toBeGreaterThan(2);
  fake.setDown(false);
  await fake.connected();
  expect(await fake.slash(alice, dev.channel, 'status')).not.toBeNull();
  expect(host.connections()).toBe(1);
});

test('a dropped socket is resumed, with what was said meanwhile', async () => {
  const { fake, host, alice, dev, requests } = await connectedBench();
  fake.dropSockets();
  fake.mention(alice, dev.channel, 'meanwhile');
  expect(await requests(1)).toMatchObject([{ text: 'meanwhile' }]);
  await expect.poll(host.connections).toBe(2);
  expect(fake.gateway.handshakes).toEqual(['identify', 'resume']);
});

test('a session that Discord has forgotten is replaced', async () => {
  const { fake, host } = await connectedBench();
  fake.gateway.endSessions();
  fake.dropSockets();
  await expect.poll(host.connections).toBe(2);
  expect(fake.gateway.handshakes).toEqual(['identify', 'resume', 'identify']);
});

test('a connection that has gone quiet is replaced', async () => {
  const { fake, host, connect } = await discordBench();
  fake.settings.heartbeatMs = 500;
  await connect();
  fake.settings.silent = true;
  await expect.poll(() => host.states.at(-1).state).toBe('connecting');
  fake.settings.silent = false;
  await expect.poll(() => host.states.at(-1).state).toBe('connected');
  await expect.poll(fake.gateway.sockets).toBe(1);
});

test.each([0, 100])('with %i sessions left for the day it waits, says so, and still sends', async (remaining) => {
  const { fake, platform, host, dev } = await discordBench();
  fake.settings.budget.remaining = remaining;
  platform.connect(host);
  await expect.poll(() => host.states).toEqual([{ state: 'connecting', detail: expect.stringContaining('too often') }]);
  await platform.post(dev, say('Hi'), options);
  expect(fake.gateway.handshakes).toEqual([]);
});

test('the set-up page has the invite link', () => {
  expect(readFileSync(new URL('../../docs/discord.md', import.meta.url), 'utf8')).toContain(inviteLink('APP_ID'));
});
