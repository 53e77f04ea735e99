import { pino } from 'pino';
import { expect, test } from 'vitest';
import { createSlack } from '../../adapters/slack/slack.js';
import { say } from '../../src/chat/message.js';
import { recordingHost } from '../support/recording-host.js';
import { settingsFor, startSlack } from '../support/slack/adapter.js';

const BUTTON = { ...say('Did you mean status?'), buttons: [{ label: 'Send as prompt', action: 'prompt:1' }] };

test('both events of a mention, and their redelivery after a restart, are the same request', async () => {
  const { fake, platform, host, alice, dev, connect } = await startSlack();
  await connect();
  const sent = fake.mention(alice, dev.channel, 'fix it');
  await expect.poll(() => host.received.length).toBeGreaterThanOrEqual(2);
  await platform.post({ ...dev, thread: sent.thread }, say('On it'), { key: 'k', title: '' });
  await platform.close();

  const restarted = createSlack(settingsFor(fake), pino({ level: 'silent' }));
  const next = recordingHost();
  restarted.connect(next);
  await expect.poll(next.connections).toBe(1);
  fake.redeliver(sent);
  await expect.poll(() => next.received.length).toBeGreaterThanOrEqual(2);
  await restarted.close();
  for (const copy of [...host.received, ...next.received]) expect(copy).toEqual(host.received[0]);
});

test('a retry is taken when it is the only delivery', async () => {
  const { fake, host, alice, dev, connect } = await startSlack();
  const sent = fake.missedMention(alice, dev.channel, 'fix it');
  await connect();
  fake.redeliver(sent);
  await expect.poll(() => fake.acknowledged(sent)).toBe(true);
  expect(host.requests()).toMatchObject([{ text: 'fix it' }]);
});

test('an event that could not be stored is left for Slack to send again, on a later connection', async () => {
  const { fake, host, logged, alice, dev, connect } = await startSlack();
  await connect();
  host.failure = new Error('The disk is full');
  const sent = fake.mention(alice, dev.channel, 'fix it');
  await expect.poll(() => logged.filter(({ msg }) => msg.includes('not be stored')).length).toBeGreaterThan(2);
  expect(fake.acknowledged(sent)).toBe(false);
  fake.dropSockets();
  await expect.poll(host.connections).toBe(2);
  host.failure = null;
  await expect.poll(() => fake.acknowledged(sent)).toBe(true);
  expect(host.requests()).toMatchObject([{ text: 'fix it' }]);
});

test.each([
  ['<@BOT> a &lt; b &amp;&amp; c', 'a < b && c'],
  ['<@BOT> &amp;lt; and &lt;https://x.test|y&gt;', '&lt; and <https://x.test|y>'],
  ['<@BOT> <https://x.test|x.test>', 'https://x.test'],
  ['<@BOT> <https://x.test/?a=1&amp;b=2>', 'https://x.test/?a=1&b=2'],
  ['<@BOT> <https://x.test/1|the bug>', 'the bug (https://x.test/1)'],
  ['<@BOT> edit <http://main.py|main.py> for <mailto:a@x.test|a@x.test>', 'edit main.py for a@x.test'],
  ['<@BOT> <#C1|dev> <#C2|> <@U1|bob> <!here> <!subteam^S1|@ops>', '#dev <#C2> <@U1> @here @ops'],
  ['<@BOT|errand>: “keep” — this\n    as is', '“keep” — this\n    as is'],
  ['please <@BOT> look', 'please look'],
  ['status <@BOT>', 'status'],
  ['<@BOT>', ''],
])('%j is read as %j', async (wire, typed) => {
  const { fake, host, alice, dev, connect } = await startSlack();
  await connect();
  fake.sayRaw(alice, dev.channel, wire.replace('BOT', fake.botUser));
  await expect.poll(host.requests).toMatchObject([{ text: typed, addressed: true, forSomeoneElse: false }]);
});

test('noise and malformed input are dropped, and shared files and broadcasts are not', async () => {
  const { fake, host, alice, dev, connect } = await startSlack();
  await connect();
  for (const frame of ['null', 'not json', '{"type":"slash_commands","envelope_id":"1"}']) fake.sendFrame(frame);
  const events = [
    { subtype: 'message_changed' },
    { subtype: 'channel_join' },
    { bot_id: 'B1' },
    { user: 'USLACKBOT' },
    { type: 'reaction_added' },
    { text: 7 },
    { subtype: 'file_share', text: 'file' },
    { subtype: 'thread_broadcast', text: 'broadcast' },
  ];
  const acknowledged = new Set();
  for (const [index, event] of events.entries()) {
    const usual = { type: 'message', channel: dev.channel, user: alice, text: 'noise', ts: `1900000000.00000${index}` };
    fake.sendEvent({ ...usual, ...event }, { onAck: () => void acknowledged.add(index) });
  }
  await expect.poll(() => acknowledged.size).toBe(events.length);
  expect(host.requests().map(({ text }) => text)).toEqual(['file', 'broadcast']);
  expect(host.connections()).toBe(1);
});

test('a long thread is read whole, with its root once', async () => {
  const { fake, platform, alice, dev } = await startSlack();
  const { thread } = fake.mention(alice, dev.channel, 'root');
  const texts = Array.from({ length: 220 }, (_, index) => `reply ${index}`);
  for (const text of texts) fake.say(alice, dev.channel, text, thread);
  expect((await platform.history({ ...dev, thread }, 0)).map(({ text }) => text)).toEqual(['root', ...texts]);
});

test('a whisper appears where the person is looking, and its buttons keep the thread', async () => {
  const { fake, platform, host, alice, dev, connect } = await startSlack();
  await connect();
  const { thread } = fake.mention(alice, dev.channel, 'stauts');
  await expect.poll(host.requests).toHaveLength(1);
  await platform.whisper(host.requests()[0], BUTTON);
  fake.say(alice, dev.channel, 'stauts', thread);
  await expect.poll(host.requests).toHaveLength(2);
  await platform.whisper(host.requests()[1], BUTTON);

  for (const whisper of fake.whispers(alice)) {
    await fake.click(alice, whisper, 'Send as prompt');
    expect(host.requests().at(-1)).toMatchObject({ kind: 'button', place: { ...dev, thread } });
    await platform.whisper(host.requests().at(-1), say('Sent'));
  }
  expect(fake.whispers(alice).map((whisper) => whisper.thread)).toEqual([null, thread, null, thread]);
});

test('a whisper outlasts its response URL', async () => {
  const { fake, platform, host, alice, dev, connect, callsTo } = await startSlack();
  await connect();
  await fake.slash(alice, dev.channel, 'jobs');
  for (let part = 0; part < 6; part++) await platform.whisper(host.requests()[0], say(`Part ${part}`));
  expect(fake.whispers(alice)).toHaveLength(6);
  expect(callsTo('chat.postEphemeral')).toHaveLength(1);
});
