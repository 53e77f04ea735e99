import { createHook } from 'node:async_hooks';
import { expect, onTestFinished, test } from 'vitest';
import { say } from '../../src/chat/message.js';
import { startSlack } from '../support/slack/adapter.js';
import { failureOf } from './contract.js';

const OPTIONS = { key: 'k', title: '' };
const failed = (remedy) => ({ state: 'failed', detail: expect.stringMatching(remedy) });

test.each(['xoxb-wrong', 'xapp-loopback-app-token'])(
  'the bot token %s fails once, with the remedy',
  async (botToken) => {
    const { platform, host, dev, logged } = await startSlack({ botToken });
    platform.connect(host);
    await expect.poll(() => host.states).toHaveLength(1);
    expect((await failureOf(platform.post(dev, say('Hello'), OPTIONS))).fault).toBe('later');
    expect(host.states).toEqual([failed(/SLACK_BOT_TOKEN.*OAuth & Permissions/)]);
    expect(logged.filter(({ level }) => level >= 40)).toEqual([]);
  },
);

test('a bad app token fails once, and the SDK says so only in the debug log', async () => {
  const { platform, host, logged } = await startSlack({ appToken: 'xapp-wrong' });
  platform.connect(host);
  await expect.poll(() => host.states).toEqual([failed(/SLACK_APP_TOKEN.*connections:write/)]);
  expect(logged).toEqual([expect.objectContaining({ level: 20, msg: expect.stringContaining('invalid_auth') })]);
});

test('a token that is revoked while running is reported once', async () => {
  const { fake, platform, host, dev, connect } = await startSlack();
  await connect();
  await expect.poll(host.connections).toBe(1);
  fake.revoked = true;
  expect((await failureOf(platform.post(dev, say('Hello'), OPTIONS))).fault).toBe('later');
  expect((await failureOf(platform.edit(dev, '1.1', say('Hello')))).fault).toBe('later');
  expect(host.states).toEqual([{ state: 'connected' }, failed(/token_revoked/)]);
});

test('a missing scope is named at start-up', async () => {
  const { fake, logged, connect } = await startSlack();
  fake.scopes.delete('files:write');
  await connect();
  expect(logged).toContainEqual(expect.objectContaining({ level: 40, msg: expect.stringContaining('files:write') }));
});

test('an outage at start-up is waited out', async () => {
  const { fake, platform, host } = await startSlack();
  fake.setDown(true);
  platform.connect(host);
  await expect.poll(() => host.states).toMatchObject([{ state: 'connecting' }]);
  fake.setDown(false);
  await expect.poll(host.connections).toBe(1);
});

test('opening a socket survives a 500, a lost reply and a 429', async () => {
  const { fake, connect, callsTo } = await startSlack();
  const faults = ['server_error', 'lost_reply', 'rate_limit'];
  fake.sabotage = ({ name }) => (name === 'apps.connections.open' ? faults.shift() : undefined);
  await connect();
  expect(callsTo('apps.connections.open').map(({ status }) => status)).toEqual([500, undefined, 429, 200]);
  expect(fake.violations).toEqual([]);
});

test('a handshake that never ends is given up, and tried again', async () => {
  const { fake, platform, host, callsTo } = await startSlack();
  fake.silent.add('link');
  platform.connect(host);
  await expect.poll(() => callsTo('link')).toHaveLength(1);
  fake.silent.clear();
  await expect.poll(host.connections).toBe(1);
});

test('a socket that is about to expire keeps working until the next one is open', async () => {
  const { fake, host, alice, dev, connect, callsTo } = await startSlack();
  await connect();
  fake.sabotage = ({ name }) => (name === 'apps.connections.open' ? 'server_error' : undefined);
  fake.sendFrame(JSON.stringify({ type: 'disconnect', reason: 'warning' }));
  await expect.poll(() => callsTo('apps.connections.open').length).toBeGreaterThan(1);
  expect(await fake.slash(alice, dev.channel, 'status')).not.toBeNull();
  fake.sabotage = null;
  await expect.poll(host.connections).toBe(2);
  await expect.poll(fake.socketCount).toBe(1);
});

/** Lists the timers, set by the adapter or the SDK from now on, that would keep the process alive. */
function watchTimers() {
  const timers = [];
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 30;
  const hook = createHook({
    init(_id, type, _trigger, timer) {
      if (type === 'Timeout' && /adapters\/slack\/|@slack/.test(new Error().stack)) timers.push(timer);
    },
  }).enable();
  onTestFinished(() => {
    hook.disable();
    Error.stackTraceLimit = limit;
  });
  return () => timers.filter((timer) => timer.hasRef() && !timer._destroyed);
}

test.each(['auth.test', 'apps.connections.open', 'link', 'back-off', 'connected'])(
  'closing during %s leaves no timer or socket, and reports nothing',
  async (stage) => {
    const { fake, platform, host, callsTo } = await startSlack();
    const liveTimers = watchTimers();
    fake.silent.add(stage);
    fake.setDown(stage === 'back-off');
    platform.connect(host);
    await expect.poll(() => callsTo(stage).length + host.states.length).toBeGreaterThan(0);
    expect(liveTimers()).not.toEqual([]);
    const states = [...host.states];
    await platform.close();
    expect(liveTimers()).toEqual([]);
    await expect.poll(fake.socketCount).toBe(0);
    expect(host.states).toEqual(states);
  },
);
