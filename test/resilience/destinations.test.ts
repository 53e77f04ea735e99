import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/clock.js';
import { startTestBot, until } from '../support/bot.js';
import { chatEnv, PLATFORMS, type PlatformName, startChat, startChatBot } from '../support/chat.js';

/** A job that is running, with its card shown, until `finish`. */
async function startRunning(platform: PlatformName) {
  const started = await startChatBot(platform);
  const { chat, bot, ask, alice } = started;
  const gate = bot.scratch.gate();
  const thread = ask(`${gate.wait} [say Finished]`);
  const card = await chat.cardShowing(thread, 'Running');
  const direct = () => chat.messages({ channel: chat.dmChannel(alice) }).map(({ text }) => text);
  return { ...started, thread, card, direct, finish: gate.open };
}

const RESCUED = [/cannot post in your thread/, /Done/, /^Finished/].map((text) => expect.stringMatching(text));

describe.each(PLATFORMS)('on %s', (platform) => {
  test('a deleted card is posted anew', async () => {
    const { chat, thread, card, finish, quiet } = await startRunning(platform);
    chat.deleteMessage(card);
    finish();
    await chat.cardShowing(thread, 'Done');
    await quiet();
    expect([chat.cards(thread).length, chat.posts(thread).length]).toEqual([1, 1]);
  });

  test('once the bot is removed from a channel the owner gets the answer, and other channels go on', async () => {
    const { chat, bob, direct, finish, quiet } = await startRunning(platform);
    chat.removeBot(chat.channels.app);
    finish();
    await chat.postShowing(chat.mention(bob, chat.channels.dev, 'elsewhere'), 'Echo: elsewhere');
    await quiet();
    expect(direct()).toEqual(RESCUED);
  });

  test('a slash command where the bot may not post is answered in a direct message', async () => {
    const { chat, alice } = await startChatBot(platform);
    await chat.slash(alice, chat.channels.closed, '[say Finished]');
    await expect.poll(() => chat.messages({ channel: chat.dmChannel(alice) }).map(({ text }) => text)).toEqual(RESCUED);
  });

  test('a home channel that is gone is logged, and holds nothing up', async () => {
    const { chat, bot, thread, finish, quiet } = await startRunning(platform);
    chat.removeBot(chat.channels.dev);
    finish();
    await chat.postShowing(thread, 'Finished');
    await quiet();
    expect(bot.logged.map(({ msg }) => msg)).toContainEqual(expect.stringContaining('ERRAND_CHANNEL'));
  });

  test('a job that ends 20 minutes after its slash command still updates its card', async () => {
    const { chat, bot, alice } = await startChatBot(platform);
    const gate = bot.scratch.gate();
    await chat.slash(alice, chat.channels.app, `timeout=1h ${gate.wait} [say Finished]`);
    const thread = await chat.openedThread(chat.channels.app);
    const card = await chat.cardShowing(thread, 'Running');
    await chat.whisperShowing(alice, 'job-');
    chat.expireTokens?.();
    bot.clock.jumpTo(Date.now() + 20 * MINUTE);
    gate.open();
    await chat.postShowing(thread, 'Finished');
    expect((await chat.cardShowing(thread, 'Done')).id).toBe(card.id);
  });

  test('its outage, from start-up on, affects neither the other platform nor a running job', async () => {
    const [down, up] = [await startChat(platform), await startChat(PLATFORMS.find((name) => name !== platform))];
    const ask = (chat, text) => chat.mention(chat.users.alice, chat.channels.app, text);
    down.setDown(true);
    const bot = await startTestBot({ env: chatEnv(down, up) });
    await up.connected();
    await up.postShowing(ask(up, 'alone'), 'Echo: alone');

    down.setDown(false);
    await down.connected();
    const gate = bot.scratch.gate();
    const thread = ask(down, `${gate.wait} [say Finished]`);
    await down.cardShowing(thread, 'Running');
    down.setDown(true);
    gate.open();
    await up.postShowing(ask(up, 'again'), 'Echo: again');
    expect(bot.jobs()[1]).toMatchObject({ status: 'done', attempts: 1 });
    down.setDown(false);
    await down.postShowing(thread, 'Finished');
    await down.cardShowing(thread, 'Done');
  });
});

test('an archived Discord thread is opened again', async () => {
  const { chat, thread, card, finish } = await startRunning('discord');
  chat.archive(thread.thread);
  finish();
  await chat.postShowing(thread, 'Finished');
  expect((await chat.cardShowing(thread, 'Done')).id).toBe(card.id);
});

test.each(PLATFORMS)('a locked thread or an archived channel on %s sends the answer to the owner', async (platform) => {
  const { chat, thread, direct, finish } = await startRunning(platform);
  chat.archive(platform === 'slack' ? thread.channel : thread.thread, { locked: true });
  finish();
  await expect.poll(direct).toEqual(RESCUED);
});

test('where the owner cannot be reached either, the log says so and the outbox empties', async () => {
  const { chat, bot, alice, finish, quiet } = await startRunning('discord');
  chat.removeBot(chat.channels.app);
  chat.closeDms(alice);
  finish();
  await until(() => bot.logged.some(({ msg }) => /Gave up.*does not take direct messages/.test(msg)));
  await quiet();
  expect(bot.jobs()).toMatchObject([{ status: 'done', summary: 'Finished' }]);
});
