import { describe, expect, test } from 'vitest';
import { say } from '../../src/chat/message.js';
import { adapterFor, connectedBench, discordBench } from '../support/discord/bench.js';
import { failureOf } from './contract.js';

const options = (key, title = 'A job') => ({ key, title });

async function withCard() {
  const bench = await discordBench();
  const { channel, thread } = bench.fake.mention(bench.alice, bench.dev.channel, 'go');
  const place = { channel, thread };
  return { ...bench, place, card: await bench.platform.post(place, say('Running'), options('card')) };
}

describe('threads', () => {
  test('a thread is opened once, under a name that Discord takes', async () => {
    const { fake, platform, alice, dev } = await discordBench();
    const place = { channel: dev.channel, thread: fake.mention(alice, dev.channel, 'go').thread };
    await platform.post(place, say('One'), options('a', `Fix\nit ${'😀'.repeat(80)}`));
    await adapterFor(fake).post(place, say('Two'), options('b', ''));
    expect(fake.threadName(place.thread)).toMatch(/^Fix it (😀)+…$/u);
    expect(fake.messages(place).map(({ text }) => text)).toEqual(['One', 'Two']);
  });

  test('a thread outlives its first message, but cannot begin from a deleted one', async () => {
    const { fake, place, alice, dev } = await withCard();
    const unanswered = fake.mention(alice, dev.channel, 'never mind');
    fake.deleteMessage({ id: place.thread });
    fake.deleteMessage(unanswered);
    await adapterFor(fake).post(place, say('Done'), options('a'));
    expect(fake.messages(place)).toHaveLength(2);
    const failure = await failureOf(adapterFor(fake).post(unanswered, say('Running'), options('b')));
    expect(failure).toMatchObject({ fault: 'gone', message: expect.stringContaining('deleted') });
  });

  test('an edit and a post land in an archived thread', async () => {
    const { fake, platform, place, card } = await withCard();
    fake.archive(place.thread);
    await platform.edit(place, card.id, say('Done'));
    fake.archive(place.thread);
    await platform.post(place, say('Answer'), options('answer'));
    expect(fake.messages(place).map(({ text }) => text)).toEqual(['Done', 'Answer']);
  });

  test('in a locked thread an edit is `stale` and a post is `gone`', async () => {
    const { fake, platform, place, card } = await withCard();
    fake.archive(place.thread, { locked: true });
    expect((await failureOf(platform.edit(place, card.id, say('Done')))).fault).toBe('stale');
    const failure = await failureOf(platform.post(place, say('Done'), options('k')));
    expect(failure).toMatchObject({ fault: 'gone', message: expect.stringContaining('unlock') });
  });

  test('a first message is edited through its own thread too', async () => {
    const { fake, platform, dev } = await discordBench();
    const { id, thread } = await platform.post(dev, say('Running'), options('k'));
    await platform.edit({ ...dev, thread }, id, say('Done'));
    expect(fake.messages()).toMatchObject([{ text: 'Done' }]);
  });

  test('in a forum a message becomes a post, which can be found, edited and replied to', async () => {
    const { fake, platform, alice } = await discordBench();
    const forum = { channel: await platform.resolve('#forum'), thread: null };
    const since = Date.now();
    const posted = await platform.post(forum, say('Running'), options('a'));
    expect(await platform.find(forum, say('Running'), { key: 'a', since, after: null })).toEqual(posted);
    await platform.edit(forum, posted.id, say('Done'));
    await adapterFor(fake).post({ ...forum, thread: posted.thread }, say('Answer'), options('b'));
    expect(fake.messages({ thread: posted.thread }).map(({ text }) => text)).toEqual(['Done', 'Answer']);

    const { thread } = fake.mention(alice, fake.forum, 'question');
    expect(await platform.history(forum, since)).toMatchObject([{ text: 'question', place: { ...forum, thread } }]);
  });
});

describe('posting once', () => {
  test('a repeat with the same key makes no second message', async () => {
    const { fake, place, card } = await withCard();
    expect(await adapterFor(fake).post(place, say('Running'), options('card'))).toEqual(card);
    expect(fake.messages()).toHaveLength(1);
  });

  test.each([-600_000, 600_000])('a post is found on a clock that is off by %i ms', async (clockAheadMs) => {
    const { fake, platform, alice, dev } = await discordBench({ clockAheadMs });
    const since = Date.now();
    fake.say(alice, dev.channel, 'Done');
    await platform.post(dev, { ...say('Done'), buttons: [{ label: 'Retry', action: 'retry' }] }, options('other'));
    const posted = await platform.post(dev, say('Done'), options('k'));
    const find = (from) => adapterFor(fake).find(dev, say('Done'), { key: 'k', since: from, after: null });
    expect(await find(since)).toEqual(posted);
    expect(await find(Date.now() + 60_000)).toBeNull();
  });

  test('an earlier post that reads the same is not taken for a lost one', async () => {
    const { platform, place } = await withCard();
    expect(await platform.find(place, say('Running'), { key: 'next', since: Date.now(), after: null })).toBeNull();
  });

  test('where history has nonces, they decide', async () => {
    const { fake, place, card } = await withCard();
    fake.settings.historyHasNonces = true;
    const find = (key) => adapterFor(fake).find(place, say('Running'), { key, since: 0, after: null });
    expect([await find('card'), await find('another')]).toEqual([card, null]);
  });

  test('nothing is found in a thread that was never opened', async () => {
    const { fake, platform, alice, dev } = await discordBench();
    const place = fake.mention(alice, dev.channel, 'go');
    expect(await platform.find(place, say('Running'), { key: 'k', since: 0, after: null })).toBeNull();
    expect(await platform.history(place, 0)).toEqual([]);
  });

  test('a file is found whatever its name, and one that is too large is `rejected`', async () => {
    const { platform, place } = await withCard();
    const file = { name: 'größe (1).md', content: Buffer.from('x') };
    await platform.upload(place, file, options('a'));
    expect(await platform.find(place, file, { key: 'a', since: 0, after: null })).not.toBeNull();
    const huge = { name: 'huge.txt', content: Buffer.alloc(10 * 2 ** 20 + 1) };
    expect((await failureOf(platform.upload(place, huge, options('b')))).fault).toBe('rejected');
  });
});

describe('whispers', () => {
  test('they work after a restart, and by direct message once the token has expired', async () => {
    const { fake, alice, dev, requests } = await connectedBench();
    await fake.slash(alice, dev.channel, 'ask fix it');
    const stored = JSON.parse(JSON.stringify((await requests(1))[0]));
    const restarted = adapterFor(fake);
    await restarted.whisper(stored, say('Queued'));
    const card = await restarted.post(stored.place, say('Running'), options('k'));
    fake.expireTokens();
    await restarted.whisper(stored, say('Late'));
    await restarted.edit(stored.place, card.id, say('Done'));
    expect(fake.whispers(alice).map(({ channel }) => channel)).toEqual([dev.channel, fake.dmChannel(alice)]);
    expect(fake.messages(dev)).toMatchObject([{ text: 'Done' }]);
  });

  test('with direct messages closed, the reply is made in place', async () => {
    const { fake, platform, alice, dev, requests } = await connectedBench();
    fake.closeDms(alice);
    const { thread } = fake.mention(alice, dev.channel, 'hello');
    await platform.whisper((await requests(1))[0], say('Not allowed'));
    expect(fake.messages()).toMatchObject([{ text: 'Not allowed', thread }]);
  });
});

describe('faults', () => {
  test('a used-up allowance is `later` with no call, and leaves other channels alone', async () => {
    const { fake, platform, dev } = await discordBench({ speed: 0.1 });
    const posts = Array.from({ length: 8 }, (_, index) => platform.post(dev, say('Hi'), options(`k${index}`)));
    const failures = await Promise.all(posts.slice(5).map(failureOf));
    for (const failure of failures) expect(failure.fault === 'later' && failure.retryAfterMs).toBeGreaterThan(1000);
    await platform.post({ ...dev, channel: fake.channels.app }, say('Hi'), options('app'));
    expect(fake.calls.filter(({ kind }) => kind === 'post').map(({ status }) => status)).toEqual(Array(6).fill(200));
  });

  test('posts that are queued behind a 429 are not sent into it', async () => {
    const { fake, platform, dev } = await discordBench({ speed: 0.1 });
    fake.sabotage = ({ kind }) => (kind === 'post' ? 'rate_limit' : undefined);
    const failures = await Promise.all(
      ['a', 'b', 'c'].map((key) => failureOf(platform.post(dev, say(key), options(key)))),
    );
    expect(failures.map(({ fault }) => fault)).toEqual(['later', 'later', 'later']);
    expect(fake.calls.filter(({ kind }) => kind === 'post')).toHaveLength(1);
  });

  test('a refused connection is `later`', async () => {
    const { fake, platform, dev } = await discordBench();
    await fake.close();
    expect((await failureOf(platform.post(dev, say('Hi'), options('k')))).fault).toBe('later');
  });

  test('a silent server is `unsure`, also for the calls queued behind the first', async () => {
    const { fake, platform, place } = await withCard();
    fake.settings.silent = true;
    const posts = Array.from({ length: 8 }, (_, index) => platform.post(place, say('Hi'), options(`k${index}`)));
    for (const { fault } of await Promise.all(posts.map(failureOf))) expect(fault).toBe('unsure');
    fake.settings.silent = false;
    await platform.post(place, say('Back'), options('back'));
    expect(fake.messages(place).map(({ text }) => text)).toEqual(['Running', 'Back']);
  });
});

describe('looking up', () => {
  test('the roles that a request carried need no look-up', async () => {
    const { fake, platform, dev, requests } = await connectedBench();
    fake.mention(fake.users.carol, dev.channel, 'go');
    await requests(1);
    expect((await platform.describe(fake.users.carol, dev.channel, [fake.group])).groups).toEqual([fake.group]);
    expect(fake.calls.filter(({ name }) => name.includes('members'))).toEqual([]);
  });

  test('roles are found for a direct message, with no gateway', async () => {
    const { fake, platform } = await discordBench();
    const { carol, bob } = fake.users;
    const sender = await platform.describe(carol, fake.dmChannel(carol), ['*', 'S0123', bob, fake.group]);
    expect(sender).toEqual({ name: 'carol', zone: null, groups: [fake.group], inPrivate: true, direct: true });
  });

  test('a passing fault rejects only where roles were asked for, and is not remembered', async () => {
    const { fake, platform, dev } = await discordBench();
    const ask = (groups) => platform.describe(fake.users.carol, dev.channel, groups);
    fake.sabotage = () => 'server_error';
    expect(await ask([])).toEqual({ name: null, zone: null, groups: [], inPrivate: true, direct: false });
    expect((await failureOf(ask([fake.group]))).fault).toBe('unsure');
    fake.sabotage = null;
    expect(await ask([fake.group])).toMatchObject({ groups: [fake.group], inPrivate: false });
  });

  test('a channel that is made private counts as private at once', async () => {
    const { fake, platform, alice, dev } = await connectedBench();
    const inPrivate = async () => (await platform.describe(alice, dev.channel, [])).inPrivate;
    expect(await inPrivate()).toBe(false);
    fake.makePrivate(dev.channel);
    await expect.poll(inPrivate).toBe(true);
  });

  test('what is not a channel is `gone`, and is named', async () => {
    const { platform, place } = await withCard();
    for (const name of ['C0123', '123456789012345678', '@../guilds', place.thread]) {
      const message = expect.stringContaining(name.replace('@', ''));
      expect(await failureOf(platform.resolve(name))).toMatchObject({ fault: 'gone', message });
    }
  });
});
