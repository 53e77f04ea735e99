import { expect, test } from 'vitest';
import { say, user } from '../../src/chat/message.js';
import { startSlack } from '../support/slack/adapter.js';
import { failureOf } from './contract.js';

const HELLO = say('Hello');
const FILE = { name: 'log.txt', content: Buffer.from('output') };
const options = (key = 'k') => ({ key, title: '' });
const sought = (key = 'k') => ({ key, since: Date.now(), after: null });

test('a 429 holds up posts in its channel, without a call, and nothing else', async () => {
  const { fake, platform, dev, callsTo } = await startSlack({}, { speed: 0.01 });
  const { id } = await platform.post(dev, HELLO, options());
  for (let post = 1; post < 10; post++) await platform.post(dev, HELLO, options());
  for (let again = 0; again < 3; again++) {
    const { fault, retryAfterMs } = await failureOf(platform.post(dev, HELLO, options()));
    expect(fault).toBe('later');
    expect(retryAfterMs).toBeGreaterThan(30_000);
  }
  expect(callsTo('chat.postMessage')).toHaveLength(11);
  await platform.post({ channel: fake.channels.app, thread: null }, HELLO, options());
  await platform.edit(dev, id, say('Edited'));
});

test('a 429 on an edit holds up edits in every channel', async () => {
  const { fake, platform, dev, callsTo } = await startSlack();
  fake.sabotage = () => 'rate_limit';
  await failureOf(platform.edit(dev, '1.1', HELLO));
  const elsewhere = await failureOf(platform.edit({ channel: fake.channels.app, thread: null }, '1.2', HELLO));
  expect(elsewhere.fault).toBe('later');
  expect(callsTo('chat.update')).toHaveLength(1);
});

test('a refused connection is `later`', async () => {
  const { fake, platform, dev } = await startSlack();
  await fake.close();
  const failure = await failureOf(platform.post(dev, HELLO, options()));
  expect(failure).toMatchObject({ fault: 'later', message: expect.stringContaining('ECONNREFUSED') });
});

test('a silent server is `unsure`, and a name that does not come does not hold a post back', async () => {
  const { fake, platform, dev, alice } = await startSlack();
  fake.silent.add('chat.update').add('users.info');
  const editing = failureOf(platform.edit(dev, '1.1', HELLO));
  await platform.post(dev, say('For ', user(alice)), options());
  expect(fake.messages()).toMatchObject([{ text: `For ${alice}`, pinged: [] }]);
  expect((await editing).fault).toBe('unsure');
});

test('an unusable channel comes with its remedy, and bad content with its cause', async () => {
  const { fake, platform, dev } = await startSlack();
  const post = (channel, message = HELLO) => failureOf(platform.post({ channel, thread: null }, message, options()));
  fake.archive(fake.channels.app);
  fake.removeBot(fake.channels.secret);
  const failures = await Promise.all([
    post(fake.channels.closed),
    post(fake.channels.secret),
    post(fake.channels.app),
    post(dev.channel, say('x'.repeat(20_000))),
  ]);
  expect(failures.map(({ fault, message }) => `${fault}: ${message}`)).toEqual([
    expect.stringMatching(/^gone.*\/invite/),
    expect.stringMatching(/^gone.*private.*\/invite/),
    expect.stringMatching(/^gone.*Unarchive/),
    expect.stringMatching(/^rejected.*msg_blocks_too_long/),
  ]);
});

test('a post is found behind many newer messages, and when the clock is ahead', async () => {
  const { fake, platform, dev, alice } = await startSlack();
  const posted = await platform.post(dev, HELLO, options());
  for (let index = 0; index < 250; index++) fake.say(alice, dev.channel, 'chatter');
  expect(await platform.find(dev, HELLO, { ...sought(), since: Date.now() + 60_000 })).toEqual(posted);
  expect(await platform.find(dev, HELLO, sought('other'))).toBeNull();
});

test('a reply to a deleted message is found in the channel', async () => {
  const { fake, platform, dev } = await startSlack();
  const { thread } = await platform.post(dev, HELLO, options('root'));
  fake.deleteMessage(fake.messages()[0]);
  const posted = await platform.post({ ...dev, thread }, HELLO, options());
  expect(await platform.find({ ...dev, thread }, HELLO, sought())).toEqual(posted);
});

test.each([
  ['files.getUploadURLExternal', 'later', false],
  ['upload', 'later', false],
  ['files.completeUploadExternal', 'unsure', true],
])('an upload that loses the reply to %s is `%s`', async (step, fault, arrived) => {
  const { fake, platform, dev } = await startSlack();
  fake.sabotage = ({ name }) => (name === step ? 'lost_reply' : undefined);
  expect((await failureOf(platform.upload(dev, FILE, options()))).fault).toBe(fault);
  expect((await platform.find(dev, FILE, sought())) !== null).toBe(arrived);
});

test('an empty file is uploaded, and an upload without its scope is `rejected`', async () => {
  const { fake, platform, dev } = await startSlack();
  await platform.upload(dev, { ...FILE, content: Buffer.alloc(0) }, options());
  expect(fake.messages()).toMatchObject([{ files: [{ name: FILE.name }] }]);
  fake.scopes.delete('files:write');
  const failure = await failureOf(platform.upload(dev, FILE, options()));
  expect(failure).toMatchObject({ fault: 'rejected', message: expect.stringContaining('files:write') });
});

test('describe shares its look-ups, trusts events, and asks only about Slack groups', async () => {
  const { fake, platform, host, dev, alice, connect } = await startSlack();
  await connect();
  fake.say(alice, dev.channel, 'hello');
  await expect.poll(host.requests).toHaveLength(1);
  fake.calls.length = 0;
  const ask = () => platform.describe(alice, dev.channel, [fake.group, alice, '123456789012345678', '*']);
  const sender = { name: 'alice', zone: 'Asia/Tokyo', groups: [], inPrivate: false, direct: false };
  expect(await Promise.all([ask(), ask()])).toEqual([sender, sender]);
  expect(fake.calls.map(({ name }) => name).sort()).toEqual(['usergroups.users.list', 'users.info']);
});

test('in a passing fault describe is cautious, rejects only over groups, and remembers neither', async () => {
  const { fake, platform, dev } = await startSlack();
  const ask = (groups) => platform.describe(fake.users.carol, dev.channel, groups);
  fake.sabotage = ({ name }) => (name === 'usergroups.users.list' ? undefined : 'server_error');
  expect(await ask([])).toEqual({ name: null, zone: null, groups: [], inPrivate: true, direct: false });
  fake.sabotage = ({ name }) => (name === 'usergroups.users.list' ? 'server_error' : undefined);
  expect((await failureOf(ask([fake.group]))).fault).toBe('unsure');
  fake.sabotage = null;
  expect(await ask([fake.group])).toMatchObject({ name: 'carol', groups: [fake.group], inPrivate: false });
});

test('where Slack refuses to tell, describe is cautious and does not ask again', async () => {
  const { fake, platform, dev } = await startSlack();
  fake.scopes.clear();
  const ask = () => platform.describe(fake.users.carol, dev.channel, [fake.group]);
  const cautious = { name: null, zone: null, groups: [], inPrivate: true, direct: false };
  expect([await ask(), await ask()]).toEqual([cautious, cautious]);
  expect(fake.calls).toHaveLength(3);
});

test('names resolve on any page, and what is not there is `gone`', async () => {
  const { fake, platform } = await startSlack();
  expect(await platform.resolve('#Secret')).toBe(fake.channels.secret);
  expect(await platform.resolve('closed')).toBe(fake.channels.closed);
  for (const missing of ['C0MISSING', '@U0MISSING', '123456789012345678']) {
    expect((await failureOf(platform.resolve(missing))).fault).toBe('gone');
  }
});
