import { text as textOf } from 'node:stream/consumers';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { bold, code, line, type Message, say, time, user } from '../../src/chat/message.js';
import { type ChatPlatform, DeliveryError } from '../../src/chat/platform.js';
import type { FakeChat } from '../support/fake-chat.js';
import { type RecordingHost, recordingHost } from '../support/recording-host.js';

const markdown = (source): Message => ({ blocks: [{ kind: 'markdown', source }] });
const options = (key) => ({ key, title: 'A job' });
const placeOf = ({ channel, thread }) => ({ channel, thread });
const aMinuteAgo = () => Date.now() - 60_000;
const CARD: Message = { ...say('Running'), buttons: [{ label: 'Cancel', action: 'cancel:abc123', style: 'danger' }] };

/** The DeliveryError that `sending` rejects with. */
export async function failureOf(sending: Promise<unknown>): Promise<DeliveryError> {
  const outcome = await sending.catch((error) => error);
  expect(outcome).toBeInstanceOf(DeliveryError);
  return outcome;
}

/** What every chat adapter must do. `start` gives a fresh server and an adapter for it that is not yet connected. */
export function platformContract(name: string, start: () => Promise<{ fake: FakeChat; platform: ChatPlatform }>) {
  let fake: FakeChat;
  let platform: ChatPlatform;
  let host: RecordingHost;
  let dev: { channel: string; thread: null };
  let alice: string;

  const request = (match) => expect.poll(() => host.requests()).toContainEqual(expect.objectContaining(match));
  const received = async (match) => {
    await request(match);
    return host.requests().find((each) => Object.entries(match).every(([key, value]) => each[key] === value));
  };
  const failOnce = (kind, fault) => {
    fake.sabotage = (call) => {
      if (call.kind !== kind) return undefined;
      fake.sabotage = null;
      return fault;
    };
  };
  const seen = (id) => fake.messages().find((message) => message.id === id);
  const newThread = () => placeOf(fake.mention(alice, dev.channel, 'start'));

  describe(`${name} keeps the platform contract`, () => {
    beforeEach(async () => {
      ({ fake, platform } = await start());
      host = recordingHost();
      dev = { channel: fake.channels.dev, thread: null };
      alice = fake.users.alice;
      platform.connect(host);
      await fake.connected();
      await expect.poll(host.connections).toBe(1);
    });

    afterEach(async () => {
      await platform.close();
      await fake.close();
      expect(fake.violations).toEqual([]);
    });

    describe('receiving', () => {
      test('a mention is one request, as it was typed', async () => {
        const text = 'is a < b && c > d? &lt; see https://x.test/a?b=1&c=2\n  second line';
        const sent = fake.mention(alice, dev.channel, text);
        fake.redeliver(sent);
        fake.mention(alice, dev.channel, 'last');
        await request({ text: 'last' });
        const [first, ...rest] = host.requests();
        expect(first).toMatchObject({ kind: 'message', text, user: alice, addressed: true, forSomeoneElse: false });
        expect(first.place).toEqual(placeOf(sent));
        expect(Math.abs(first.sentAt - Date.now())).toBeLessThan(60_000);
        expect(rest).toHaveLength(1);
        for (const copy of host.received.filter(({ key }) => key === first.key)) expect(copy).toEqual(first);
      });

      test('a direct message is addressed, and is answered there', async () => {
        const sent = fake.dm(alice, 'hello');
        const { addressed, place } = await received({ text: 'hello' });
        expect({ addressed, place }).toEqual({ addressed: true, place: placeOf(sent) });
        const { id } = await platform.post(place, say('Hi'), options('k'));
        expect(seen(id).channel).toBe(fake.dmChannel(alice));
      });

      test('thread replies say whom they are for, and its own posts are not requests', async () => {
        const place = newThread();
        await platform.post(place, say('On it'), options('k'));
        fake.say(alice, dev.channel, 'and the docs', place.thread);
        fake.say(alice, dev.channel, `${fake.at(fake.users.bob)} look`, place.thread);
        fake.mention(alice, dev.channel, 'status', place.thread);
        await request({ text: 'status' });
        expect(host.requests().slice(1)).toMatchObject([
          { place, text: 'and the docs', addressed: false, forSomeoneElse: false },
          { place, addressed: false, forSomeoneElse: true },
          { place, addressed: true, forSomeoneElse: false },
        ]);
      });

      test.each(['status', 'status abc123', 'ask is a < b && c?'])('the slash command "%s" arrives', async (text) => {
        expect(await fake.slash(alice, dev.channel, text)).not.toBeNull();
        expect(host.requests()).toMatchObject([{ kind: 'command', text, user: alice, place: dev }]);
      });

      test('each click is a request of its own', async () => {
        const place = newThread();
        const { id } = await platform.post(place, CARD, options('k'));
        expect(await fake.click(fake.users.bob, seen(id), 'Cancel')).not.toBeNull();
        expect(await fake.click(fake.users.bob, seen(id), 'Cancel')).not.toBeNull();
        const click = { action: 'cancel:abc123', user: fake.users.bob, place };
        expect(host.requests().filter(({ kind }) => kind === 'button')).toMatchObject([click, click]);
      });

      test('a request that could not be stored is not acknowledged, and the next one is', async () => {
        host.failure = new Error('The disk is full');
        expect(await fake.slash(alice, dev.channel, 'status')).toBeNull();
        host.failure = null;
        expect(await fake.slash(alice, dev.channel, 'status')).not.toBeNull();
      });

      test('files are described, live as in history, and fetched only when asked for', async () => {
        fake.share(alice, dev.channel, fake.at(fake.botUser), [{ name: 'page.html', content: '<p>Hello' }]);
        const live = await received({ text: '' });
        expect(live).toMatchObject({ addressed: true, inThread: false, files: [{ name: 'page.html', size: 8 }] });
        expect(await platform.history(dev, aMinuteAgo())).toEqual([live]);
        expect(fake.calls.filter(({ kind }) => kind === 'download')).toEqual([]);
        const download = () => textOf(platform.download(live.files[0], new AbortController().signal));
        expect(await download()).toBe('<p>Hello');
        for (const fault of ['server_error', 'rate_limit', 'lost_reply']) {
          failOnce('download', fault);
          expect((await failureOf(download())).fault).toBe('later');
        }
        fake.deleteFiles();
        expect(await failureOf(download())).toMatchObject({ fault: 'gone', message: expect.stringContaining('again') });
      });

      test("what came earlier in a thread has its root, names, files and other bots' words", async () => {
        const { thread } = fake.alert(dev.channel, 'Disk full', 'used > 99%');
        fake.share(fake.users.bob, dev.channel, `ask ${fake.at(alice)}`, [{ name: 'df.txt', content: 'x' }], thread);
        const again = fake.alert(dev.channel, 'Still full', '100%', thread);
        await platform.post({ ...dev, thread }, say('My own words'), options('k'));
        fake.mention(alice, dev.channel, 'fix this', thread);
        fake.say(alice, dev.channel, 'later', thread);
        const said = await received({ text: 'fix this' });
        expect(said.inThread).toBe(true);
        expect(await platform.earlier(said, true)).toMatchObject([
          { id: thread, author: 'Monitor', bot: true, text: 'Disk full\nDetails: used > 99%' },
          { author: 'bob', bot: false, text: 'ask @alice', files: [{ name: 'df.txt' }] },
          { id: again.id },
          { bot: true, text: 'My own words' },
        ]);
        expect(host.overheard).toEqual([again.id]);
      });

      test('history gives what was received live', async () => {
        const place = newThread();
        await platform.post(place, say('On it'), options('k'));
        fake.say(alice, dev.channel, 'a & b', place.thread);
        fake.mention(alice, dev.channel, 'second');
        const direct = fake.dm(alice, 'private');
        const live = await Promise.all(['start', 'second', 'a & b', 'private'].map((text) => received({ text })));
        expect(await platform.history(dev, aMinuteAgo())).toEqual(live.slice(0, 2));
        expect((await platform.history(place, aMinuteAgo())).at(-1)).toEqual(live[2]);
        expect(await platform.history({ channel: direct.channel, thread: null }, aMinuteAgo())).toEqual([live[3]]);
        expect(await platform.history(dev, Date.now() + 60_000)).toEqual([]);
        expect(await platform.history(place, Date.now() + 60_000)).toEqual([]);
      });

      test('history is read past its first page', async () => {
        const texts = Array.from({ length: 250 }, (_, index) => `request ${index}`);
        for (const text of texts) fake.mention(alice, dev.channel, text);
        expect((await platform.history(dev, aMinuteAgo())).map(({ text }) => text)).toEqual(texts);
      });
    });

    describe('sending', () => {
      test('a post can be replied under, and edited', async () => {
        const root = await platform.post(dev, CARD, options('root'));
        expect(seen(root.id)).toMatchObject({ thread: null, text: 'Running', buttons: ['Cancel'] });
        const place = { channel: dev.channel, thread: root.thread };
        const reply = await platform.post(place, say('One'), options('reply'));
        expect(reply.thread).toBe(root.thread);
        await platform.edit(dev, root.id, say('Done'));
        await platform.edit(place, reply.id, say('Two'));
        expect(seen(root.id)).toMatchObject({ text: 'Done', buttons: [] });
        expect(fake.messages(place)).toMatchObject([{ versions: ['One', 'Two'] }]);
      });

      test('code keeps its characters, and times are native', async () => {
        const at = Date.UTC(2031, 0, 2, 3, 4, 5);
        const source = 'if (a < b && *p > c_d_) return "&amp;";';
        const blocks = [line('At ', time(at)), { kind: 'code', text: source }];
        const card = await platform.post(dev, { blocks }, options('a'));
        const answer = await platform.post(dev, markdown(`Try:\n\n\`\`\`c\n${source}\n\`\`\``), options('b'));
        expect(seen(card.id)).toMatchObject({ text: expect.stringContaining(source), times: [at] });
        expect(seen(answer.id).text).toContain(source);
      });

      test('only the people in notify are pinged, on posting and on editing', async () => {
        const { bob, carol } = fake.users;
        const text = `@everyone @here <!channel> <!here> ${fake.at(carol)} <!subteam^${fake.group}> <@&${fake.group}>`;
        const blocks = [
          line(user(alice), user(bob), text, bold(text), code(text)),
          { kind: 'note', spans: [text] },
          { kind: 'quote', text },
          { kind: 'code', text },
          { kind: 'markdown', source: `# ${text}\n\n- ${text}\n\n[${text}](https://x.test) \`${text}\`` },
        ];
        const loud = await platform.post(dev, { blocks, notify: [alice] }, options('a'));
        const quiet = await platform.post(dev, say('Soon'), options('b'));
        await platform.edit(dev, quiet.id, { blocks });
        expect([seen(loud.id).pinged, seen(quiet.id).pinged]).toEqual([[alice], []]);
      });

      test('the longest answer that fits can be posted and edited', async () => {
        const answer = (words) => markdown('<é&> '.repeat(words));
        let words = 0;
        for (let step = 2 ** 13; step >= 1; step /= 2) if (platform.fits(answer(words + step))) words += step;
        expect(words).toBeGreaterThan(200);
        expect(platform.fits(answer(words + 1))).toBe(false);
        const { id } = await platform.post(dev, answer(words), options('k'));
        await platform.edit(dev, id, answer(words));
        expect(seen(id).text.match(/é/g)).toHaveLength(words);
      });

      test('a post whose reply was lost is made once, and is found', async () => {
        const thread = newThread();
        for (const place of [dev, thread]) {
          const since = Date.now();
          const key = `lost-${place.thread === null}`;
          const first = await platform.post(place, say('Same'), options(`a-${key}`));
          const sought = { key, since, after: first.id };
          expect(await platform.find(place, say('Same'), sought)).toBeNull();
          failOnce('post', 'lost_reply');
          expect((await failureOf(platform.post(place, say('Same'), options(key)))).fault).toBe('unsure');
          const [, lost, ...more] = fake.messages(place);
          expect(more).toEqual([]);
          expect(await platform.find(place, say('Same'), sought)).toMatchObject({ id: lost.id });
        }
      });

      test('an upload arrives in its thread, and is found', async () => {
        const place = newThread();
        const file = { name: 'answer.md', content: Buffer.from('# Größe\n') };
        const sought = { key: 'file', since: Date.now(), after: null };
        await platform.post(place, say('Attached'), options('k'));
        expect(await platform.find(place, file, sought)).toBeNull();
        await platform.upload(place, file, options('file'));
        expect(fake.messages(place).flatMap(({ files }) => files)).toEqual([{ name: file.name, content: '# Größe\n' }]);
        expect(await platform.find(place, file, sought)).toMatchObject({ thread: place.thread });
      });

      test('a whisper answers a command, a click or a message, and only its sender sees it', async () => {
        const { id } = await platform.post(dev, CARD, options('k'));
        await fake.slash(alice, fake.channels.closed, 'status');
        await fake.click(alice, seen(id), 'Cancel');
        fake.mention(alice, dev.channel, 'hello');
        for (const kind of ['command', 'button', 'message'])
          await platform.whisper(await received({ kind }), say(kind));
        expect(fake.whispers(alice).map(({ text }) => text)).toEqual(['command', 'button', 'message']);
        expect(fake.whispers(fake.users.bob)).toEqual([]);
        expect(fake.messages({ channel: dev.channel })).toMatchObject([{ text: 'Running', buttons: ['Cancel'] }]);
      });

      test('a button on a whisper works', async () => {
        await fake.slash(alice, dev.channel, 'status');
        await platform.whisper(await received({ kind: 'command' }), CARD);
        expect(await fake.click(alice, fake.whispers(alice)[0], 'Cancel')).not.toBeNull();
        expect(await received({ kind: 'button' })).toMatchObject({ action: 'cancel:abc123', place: dev });
      });
    });

    describe('looking up', () => {
      test('a channel is resolved by name, by id or by person', async () => {
        expect(await platform.resolve('#app')).toBe(fake.channels.app);
        expect(await platform.resolve(fake.channels.secret)).toBe(fake.channels.secret);
        expect(await platform.resolve(`@${alice}`)).toBe(fake.dmChannel(alice));
        const missing = await failureOf(platform.resolve('#nowhere'));
        expect(missing).toMatchObject({ fault: 'gone', message: expect.stringContaining('nowhere') });
      });

      test('a sender is described, and from memory the second time', async () => {
        const ask = (person, channel) => platform.describe(person, channel, [fake.group]);
        const name = expect.stringMatching(/carol/i);
        expect(await ask(fake.users.carol, dev.channel)).toMatchObject({
          name,
          groups: [fake.group],
          inPrivate: false,
        });
        expect(await ask(alice, fake.channels.secret)).toMatchObject({ groups: [], inPrivate: true });
        expect(await ask(alice, fake.dm(alice, 'hello').channel)).toMatchObject({ inPrivate: true });
        const calls = fake.calls.length;
        await ask(fake.users.carol, dev.channel);
        expect(fake.calls).toHaveLength(calls);
      });
    });

    describe('in trouble', () => {
      test('a 429 is `later`, and is not met again before it has passed', async () => {
        const post = () => platform.post(dev, say('Hello'), options('k'));
        failOnce('post', 'rate_limit');
        const limited = await failureOf(post());
        expect(limited.fault).toBe('later');
        expect(limited.retryAfterMs).toBeGreaterThan(0);
        await expect.poll(() => post().catch(({ fault }) => fault)).toHaveProperty('id');
        expect(fake.messages()).toHaveLength(1);
      });

      test('a 500 is `unsure`, and is not retried', async () => {
        failOnce('post', 'server_error');
        expect((await failureOf(platform.post(dev, say('Hello'), options('k')))).fault).toBe('unsure');
        expect(fake.calls.filter(({ kind }) => kind === 'post')).toHaveLength(1);
      });

      test('a deleted message is `stale`, and a channel that is shut to the bot is `gone`', async () => {
        const { id } = await platform.post(dev, say('Hello'), options('a'));
        fake.deleteMessage(seen(id));
        expect((await failureOf(platform.edit(dev, id, say('Again')))).fault).toBe('stale');
        fake.removeBot(fake.channels.app);
        for (const channel of [fake.channels.closed, fake.channels.app]) {
          const failure = await failureOf(platform.post({ channel, thread: null }, say('Hello'), options(channel)));
          expect(failure.fault).toBe('gone');
        }
      });

      test('it comes back after a dropped socket', async () => {
        fake.dropSockets();
        await expect.poll(host.connections).toBe(2);
        fake.mention(alice, dev.channel, 'again');
        await request({ text: 'again' });
      });

      test('it comes back after an outage, and history has what was missed', async () => {
        fake.setDown(true);
        await expect.poll(() => host.states.at(-1).state).toBe('connecting');
        fake.mention(alice, dev.channel, 'missed');
        expect(['later', 'unsure']).toContain((await failureOf(platform.post(dev, say('Hi'), options('k')))).fault);
        fake.setDown(false);
        await expect.poll(() => host.states.at(-1).state).toBe('connected');
        expect(await platform.history(dev, aMinuteAgo())).toMatchObject([{ text: 'missed' }]);
      });

      test('once closed it sends but does not receive', async () => {
        await platform.close();
        expect(await fake.slash(alice, dev.channel, 'status')).toBeNull();
        await platform.post(dev, say('Goodbye'), options('k'));
        expect(fake.messages()).toMatchObject([{ text: 'Goodbye' }]);
        expect(host.received).toEqual([]);
      });
    });
  });
}
