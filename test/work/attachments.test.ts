import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { HOUR } from '../../src/clock.js';
import { PNG } from '../attempt/workbench.js';
import { until } from '../support/bot.js';
import { spawnErrand } from '../support/bot-process.js';
import { chatEnv, PLATFORMS, type PlatformName, startChat, startChatBot } from '../support/chat.js';
import { createScratch, script } from '../support/scratch.js';

const LOG = { name: 'build.log', content: 'The linker is sulking' };
const READ = '[read-attachments]';
const SHOWN = 'build.log: The linker is sulking';
const TOO_MANY_BYTES = 25 * 2 ** 20 + 1;

async function start(platform: PlatformName) {
  const started = await startChatBot(platform, {
    settings: { commands: { test: { run: script('console.log(12)') } } },
  });
  const { chat, bot, alice } = started;
  const staging = join(bot.scratch.state, 'staging', platform);
  return {
    ...started,
    attach: (text, files = [LOG], thread = undefined, ...more) =>
      chat.share(alice, chat.channels.app, `${chat.at(chat.botUser)} ${text}`, files, thread, ...more),
    downloads: () => chat.calls.filter(({ kind }) => kind === 'download'),
    staged: () => (existsSync(staging) ? readdirSync(staging) : []),
  };
}

function held() {
  let release: () => void;
  const heldUntil = new Promise<void>((resolve) => {
    release = resolve;
  });
  return { file: { ...LOG, heldUntil }, release };
}

describe.each(PLATFORMS)('on %s', (platform) => {
  test('files reach the agent under safe names that differ, and none stays staged', async () => {
    const { chat, bot, attach, staged } = await start(platform);
    const names = ['Build.log', '../../.env', '-r f', '..', `${'é'.repeat(300)}.txt`];
    const files = [{ name: 'shot.png', content: PNG }, LOG, ...names.map((name) => ({ name, content: 'x' }))];
    await chat.postShowing(attach(READ, files), `shot.png: image/png\n${SHOWN}`);
    const stored = bot.jobs()[0].request.attachments.map(({ name }) => name);
    expect(stored).toEqual(['shot.png', 'build.log', 'Build-2.log', 'env', 'r_f', 'file', `${'é'.repeat(50)}.txt`]);
    expect(staged()).toEqual([]);
  });

  test('a file with no text is a request, as a mention and as a reply', async () => {
    const { chat, bot, alice, attach } = await start(platform);
    const paste = { name: 'message.txt', content: 'A long paste' };
    const thread = attach('', [paste]);
    await chat.postShowing(thread, 'Echo: Read what I have attached');
    chat.share(alice, thread.channel, '', [LOG], thread.thread);
    await expect
      .poll(() => bot.scratch.runs().map(({ notes }) => notes.join()))
      .toEqual([expect.stringContaining('message.txt'), expect.stringContaining('build.log')]);
  });

  test('files follow a request that is put off, forked or sent as a prompt after all', async () => {
    const { chat, bot, alice, attach } = await start(platform);
    const later = attach(`in 1h ${READ}`);
    await chat.cardShowing(later, 'Scheduled');
    chat.deleteFiles();
    bot.clock.jumpTo(bot.clock.now() + HOUR);
    await chat.postShowing(later, SHOWN);

    attach(`fork ${READ}`, [{ name: 'plan.md', content: 'Another way' }], later.thread);
    await until(() => chat.messages().find(({ text }) => text.includes('plan.md: Another way')));

    const slip = attach('stauts');
    await chat.click(alice, await chat.postShowing(slip, 'Did you mean'), 'Send as prompt');
    await chat.postShowing(slip, 'Echo: stauts');
    expect(bot.scratch.runs().at(-1).notes.join()).toContain('build.log');
  });

  test('files wait with a request for the reset', async () => {
    const { chat, bot, ask, attach } = await start(platform);
    await chat.cardShowing(ask('[limit 3600]'), 'Rate limited');
    await chat.cardShowing(attach(`at reset: ${READ}`), 'Scheduled');
    expect(bot.jobs()[1].request.attachments).toMatchObject([{ name: 'build.log' }]);
  });

  test('nothing is downloaded without access, for what is no agent job, or beyond the limits', async () => {
    const { chat, bot, stranger, attach, downloads } = await start(platform);
    chat.share(stranger, chat.channels.app, `${chat.at(chat.botUser)} look`, [LOG]);
    await chat.whisperShowing(stranger, 'You may not use Errand');
    for (const text of ['run test', 'every day at 9am look', 'help']) {
      await chat.postShowing(attach(text), 'Not used: build.log');
    }
    await chat.postShowing(attach('project=nowhere look'), 'nowhere');
    await chat.postShowing(attach('look', [LOG, { ...LOG, name: 'core', size: TOO_MANY_BYTES }]), /core.*25 MB/);
    await chat.postShowing(attach('look', Array(11).fill(LOG)), '10 files at most');
    expect(downloads()).toEqual([]);
    expect(bot.jobs().map(({ type }) => type)).toEqual(['command']);
  });

  test('a file that is larger than announced, deleted or never served is explained, and starts nothing', async () => {
    const { chat, bot, attach, staged, quiet } = await start(platform);
    const large = { name: 'core', size: 1, content: Buffer.alloc(TOO_MANY_BYTES) };
    await chat.postShowing(attach('look', [LOG, large]), /core.*25 MB/);
    const deleted = attach('look');
    chat.deleteFiles();
    await chat.postShowing(deleted, /build\.log.*no longer has it/);

    chat.sabotage = ({ kind }) => (kind === 'download' ? 'server_error' : undefined);
    const failing = attach('look');
    await until(() => {
      bot.clock.jumpTo(bot.clock.now() + 5_000);
      return chat.posts(failing).find(({ text }) => /build\.log.*HTTP 500.*Send it again/.test(text));
    });
    await quiet();
    expect([bot.jobs(), staged()]).toEqual([[], []]);
  });

  test('a download that breaks off is tried again, and a slow one holds up only its own thread', async () => {
    const { chat, bot, ask, reply, attach, downloads } = await start(platform);
    chat.sabotage = ({ kind }) => (kind === 'download' && downloads().length === 1 ? 'lost_reply' : undefined);
    const { file, release } = held();
    const slow = attach(READ, [file]);
    await until(() => downloads().length);
    reply(slow, 'and then this');
    await chat.postShowing(ask('meanwhile'), 'Echo: meanwhile');
    expect(bot.jobs()).toHaveLength(1);
    release();
    await chat.postShowing(slow, SHOWN);
    await chat.postShowing(slow, 'Echo: and then this');
    expect(bot.jobs().map(({ prompt }) => prompt)).toEqual(['meanwhile', READ, 'and then this']);
    expect(downloads()).toHaveLength(2);
  });

  test('a restart in the middle of a download loses nothing', async () => {
    const { chat, bot, attach, downloads, staged } = await start(platform);
    const { file, release } = held();
    const thread = attach(READ, [file]);
    await until(() => downloads().length);
    const next = await bot.restart();
    release();
    await chat.postShowing(thread, SHOWN);
    expect([next.jobs().length, staged()]).toEqual([1, []]);
  });

  test('Run it now brings the files of a message that was missed', async () => {
    const { chat, bot, alice, ask, attach, downloads } = await start(platform);
    await chat.postShowing(ask('hello'), 'Echo');
    await bot.stop();
    chat.setDown(true);
    const missed = attach(READ);
    bot.clock.jumpTo(bot.clock.now() + HOUR);
    // Slack would otherwise deliver it itself, as a retry.
    chat.forgetEvents?.();
    chat.setDown(false);
    await bot.restart();
    const offer = await chat.postShowing(missed, 'I was away');
    expect(downloads()).toEqual([]);
    chat.expireAddresses?.();
    await chat.click(alice, offer, 'Run it now');
    await chat.postShowing(missed, SHOWN);
    expect(downloads().map(({ status }) => status)).toEqual(platform === 'discord' ? [404, 200] : [200]);
  });
});

test("Slack's token stays with Slack, and its sign-in page is never taken for the file", async () => {
  const { chat, attach } = await start('slack');
  const tokens = [];
  const other = createServer((request, response) => {
    tokens.push(request.headers.authorization);
    response.end('From elsewhere');
  }).listen(0, '127.0.0.1');
  await once(other, 'listening');
  onTestFinished(() => void other.close());
  const elsewhere = `http://127.0.0.1:${other.address().port}/file`;
  const at = (url) => attach(READ, [LOG], undefined, (file) => ({ ...file, url_private_download: url }));

  await chat.postShowing(at(elsewhere), 'kept outside Slack');
  expect(tokens).toEqual([]);
  const redirect = new URL(`/redirect/${encodeURIComponent(elsewhere)}`, chat.env.SLACK_API_URL);
  await chat.postShowing(at(redirect.href), 'build.log: From elsewhere');
  expect(tokens).toEqual([undefined]);

  const onlyId = ({ id }) => ({ id, file_access: 'check_file_info' });
  await chat.postShowing(attach(READ, [LOG], undefined, onlyId), 'The linker is sulking');
  chat.scopes.delete('files:read');
  await chat.postShowing(attach(READ), /build\.log.*sign in.*files:read/);
});

test('the built bot takes and uploads files on Discord while Slack is connected too', async () => {
  const [slack, discord] = [await startChat('slack'), await startChat('discord')];
  spawnErrand(createScratch(), chatEnv(slack, discord));
  await Promise.all([slack.connected(), discord.connected()]);
  const text = `${discord.at(discord.botUser)} [send report.md All is well] ${READ}`;
  const thread = discord.share(discord.users.alice, discord.channels.app, text, [LOG]);
  await discord.postShowing(thread, SHOWN);
  const uploaded = await until(() => discord.posts(thread).flatMap(({ files }) => files)[0]);
  expect(uploaded).toEqual({ name: expect.stringMatching(/report\.md$/), content: 'All is well' });
});
