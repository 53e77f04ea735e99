import { expect, test } from 'vitest';
import { say } from '../../src/chat/message.js';
import { connectedBench, discordBench } from '../support/discord/bench.js';

const field = (name, kind = 'text', required = false) => ({ name, description: `The ${name}`, kind, required });
const command = (name, fields, options = []) => ({ name, summary: `Does ${name}`, arguments: fields, options });
const COMMANDS = [
  command('ask', [field('prompt', 'text', true)], [field('agent', 'agent'), field('timeout')]),
  command('at', [field('time', 'text', true), field('request', 'text', true)], [field('agent', 'agent')]),
  command('fork', [field('job', 'job'), field('prompt', 'text', true)]),
  { ...command('help', []), summary: 'A long summary. '.repeat(20) },
];

async function withCommands() {
  const bench = await discordBench();
  Object.assign(bench.host, { commands: COMMANDS });
  return bench.connect();
}

test('a mention of the bot counts in any form and position, and so does its role', async () => {
  const { fake, alice, dev, requests } = await connectedBench();
  const { user, role } = fake.bot;
  for (const text of [`<@!${user}>: one`, `<@&${role}> two`, `please <@${user}> three <:tada:123456789012345678>`]) {
    fake.say(alice, dev.channel, text);
  }
  fake.mention(alice, dev.channel, `${fake.at(fake.users.bob)} asked`);
  const forBot = { addressed: true, forSomeoneElse: false };
  expect(await requests(4)).toMatchObject(
    ['one', 'two', 'please three :tada:', '@bob asked'].map((text) => ({ ...forBot, text })),
  );
});

test('@everyone, another role and a quoted reply do not address the bot', async () => {
  const { fake, alice, dev, requests } = await connectedBench();
  fake.say(alice, dev.channel, '@everyone lunch');
  fake.say(alice, dev.channel, `<@&${fake.group}> look`);
  fake.say(alice, dev.channel, 'thanks', undefined, { type: 19, repliesTo: fake.bot.user });
  expect(await requests(3)).toMatchObject(
    [true, true, false].map((forSomeoneElse) => ({ addressed: false, forSomeoneElse })),
  );
});

test('bots and system messages are dropped, and a role mention reads the same from history', async () => {
  const { fake, platform, alice, dev, requests } = await connectedBench();
  fake.mention('800000000000000099', dev.channel, 'from another bot');
  fake.say(alice, dev.channel, 'started a thread', undefined, { type: 18 });
  fake.say(alice, dev.channel, `<@&${fake.bot.role}> real`);
  const live = await requests(1);
  expect(live).toMatchObject([{ text: 'real' }]);
  expect(await platform.history(dev, 0)).toEqual(live);
});

test('replies in a thread that must be looked up keep their order through a fault', async () => {
  const { fake, alice, dev, connect, requests } = await discordBench();
  const { thread } = fake.say(alice, dev.channel, 'root');
  fake.say(alice, dev.channel, 'old', thread);
  fake.archive(thread);
  await connect();
  let failures = 2;
  fake.sabotage = ({ name }) => (name === 'GET /channels/:id' && failures-- > 0 ? 'server_error' : undefined);
  const texts = ['one', 'two', 'three'];
  fake.settings.announceThreads = false;
  for (const text of texts) fake.say(alice, dev.channel, text, thread);
  expect(await requests(3)).toMatchObject(texts.map((text) => ({ text, place: { channel: dev.channel, thread } })));
  expect(failures).toBeLessThan(0);
});

test('a private thread in a public channel counts as private, and is answered there', async () => {
  const { fake, platform, alice, dev, requests } = await connectedBench();
  const thread = fake.openPrivateThread(dev.channel);
  fake.mention(alice, dev.channel, 'between us', thread);
  await requests(1);
  await fake.command(alice, thread, 'status');
  for (const { place } of await requests(2)) {
    expect(await platform.describe(alice, place.channel, [])).toMatchObject({ inPrivate: true });
    await platform.post(place, say('Yes'), { key: 'k', title: '' });
    expect(fake.messages({ thread })).toHaveLength(1);
  }
});

test('a subcommand becomes the text of the grammar', async () => {
  const { fake, alice, dev, requests } = await withCommands();
  await fake.command(alice, dev.channel, 'ask', { timeout: '1 hour', prompt: 'fix it', agent: 'codex' });
  await fake.command(alice, dev.channel, 'fork', { prompt: 'again', job: 'abc123' });
  for (const text of ['at 14:30 tomorrow run test', 'help', 'help me out']) await fake.slash(alice, dev.channel, text);
  expect((await requests(5)).map(({ text }) => text)).toEqual([
    'ask fix it timeout="1 hour" agent=codex',
    'fork abc123 again',
    'at 14:30 tomorrow run test',
    'help',
    'ask help me out',
  ]);
});

test('commands work in threads and in direct messages', async () => {
  const { fake, alice, dev, requests } = await connectedBench();
  const { thread } = fake.say(alice, dev.channel, 'root');
  fake.say(alice, dev.channel, 'reply', thread);
  await requests(2);
  const direct = fake.dmChannel(alice);
  for (const channel of [thread, direct]) expect(await fake.slash(alice, channel, 'status')).not.toBeNull();
  expect((await requests(4)).slice(2).map(({ place }) => place)).toEqual([
    { channel: dev.channel, thread },
    { channel: direct, thread: direct },
  ]);
});

test('suggestions are offered within what Discord takes, and start nothing', async () => {
  const { fake, host, alice, dev } = await withCommands();
  host.suggest = async ({ user }, kind, typed) => [
    { label: 'too long a value', value: 'x'.repeat(101) },
    ...Array.from({ length: 30 }, () => ({ label: 'l'.repeat(200), value: `${user} ${kind} ${typed}` })),
  ];
  const choices = await fake.autocomplete(alice, dev.channel, 'ask', 'agent', 'cl');
  expect(choices).toHaveLength(25);
  expect(choices[0].value).toBe(`${alice} agent cl`);
  expect(host.received).toEqual([]);
});

test('a request is stored before it is acknowledged, and a whisper made at once waits for that', async () => {
  const { fake, platform, host, alice, dev } = await connectedBench();
  let callsWhenStored: string[];
  let whispering: Promise<void>;
  host.receive = (request) => {
    callsWhenStored = fake.calls.map(({ name }) => name);
    whispering = platform.whisper(request, say('Queued'));
  };
  await fake.slash(alice, dev.channel, 'status');
  await whispering;
  expect(callsWhenStored.join()).not.toContain('callback');
  expect(fake.whispers(alice)).toMatchObject([{ text: 'Queued', channel: dev.channel }]);
});

test('someone whose request could not be stored is told so', async () => {
  const { fake, host, alice, dev } = await connectedBench();
  host.failure = new Error('The disk is full');
  await fake.slash(alice, dev.channel, 'status');
  fake.say(alice, dev.channel, 'just talking');
  fake.mention(alice, dev.channel, 'fix it');
  const told = ['not accepted', 'keeps trying'].map((words) => ({ text: expect.stringContaining(words) }));
  await expect.poll(() => fake.whispers(alice)).toMatchObject(told);
});

test('a refused acknowledgement (10062) keeps the request, and the reply comes by direct message', async () => {
  const { fake, platform, alice, dev, requests } = await connectedBench();
  fake.settings.refuseAcknowledgements = true;
  fake.slash(alice, dev.channel, 'status');
  const [request] = await requests(1);
  await platform.whisper(request, say('Idle'));
  expect(fake.messages()).toMatchObject([{ text: 'Idle', channel: fake.dmChannel(alice) }]);
  fake.settings.refuseAcknowledgements = false;
  expect(await fake.slash(alice, dev.channel, 'status')).not.toBeNull();
});
