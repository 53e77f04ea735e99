import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/clock.js';
import { startTestBot, until } from '../support/bot.js';
import { chatEnv, PLATFORMS, type PlatformName, startChat, startChatBot } from '../support/chat.js';
import { createTestClock } from '../support/test-clock.js';

const settings = { projects: { app: { path: 'app', channels: ['#app'] } } };

/** With no retries, only history can bring a missed message. */
const FORGETFUL = { speed: 100_000, retries: false };

async function startListening(platform: PlatformName, clock = createTestClock()) {
  const chat = await startChat(platform, FORGETFUL);
  const first = await startTestBot({ settings, clock, env: chatEnv(chat) });
  await until(() => first.core.store.inbox.heardUntil(platform));
  const { alice } = chat.users;
  return {
    chat,
    first,
    alice,
    ask: (text: string) => chat.mention(alice, chat.channels.app, text),
    reply: ({ channel, thread }, text: string) => chat.say(alice, channel, text, thread),
  };
}

/** Resolves once the bot has read all that it missed, and acted on it. */
async function caughtUp({ core, logged }, platform: PlatformName) {
  const { inbox, outbox } = core.store;
  await until(() => logged.some(({ msg }) => msg === `Caught up on ${platform}`));
  await until(() => inbox.unhandled(platform).length + outbox.heads(platform).length === 0);
}

const prompts = (bot) => bot.jobs().map(({ prompt }) => prompt);

describe.each(PLATFORMS)('on %s', (platform) => {
  test.each(['downtime', 'a lost connection'])('what was missed in %s is run once', async (cause) => {
    const { chat, first, alice, ask, reply } = await startListening(platform);
    const [known, direct] = [ask('before'), chat.dm(alice, 'privately')];
    await chat.postShowing(known, 'Echo: before');
    await chat.postShowing(direct, 'Echo: privately');
    if (cause === 'downtime') await first.stop();
    chat.setDown(true);
    const missed = {
      'at home': chat.mention(alice, chat.channels.dev, 'at home'),
      'in the project': ask('in the project'),
      'in the thread': reply(known, 'in the thread'),
      'privately again': chat.dm(alice, 'privately again'),
    };
    chat.say(alice, chat.channels.app, 'small talk');
    reply(known, 'aside: not for the bot');
    await until(() => cause === 'downtime' || first.connections()[0][1].state !== 'connected');
    chat.setDown(false);
    const bot = cause === 'downtime' ? await first.restart() : first;

    for (const [text, where] of Object.entries(missed)) await chat.postShowing(where, `Echo: ${text}`);
    const again = await bot.restart();
    await caughtUp(again, platform);
    expect(prompts(again).sort()).toEqual(['before', 'privately', ...Object.keys(missed)].sort());
  });

  test('a request older than 15 minutes gets a button, which works once and only for its author', async () => {
    const { chat, first, alice, ask } = await startListening(platform);
    await first.stop();
    const thread = ask('stale news');
    chat.mention(chat.users.stranger, chat.channels.app, 'let me in');
    first.clock.jumpTo(Date.now() + 16 * MINUTE);
    const second = await first.restart();
    const offer = await chat.postShowing(thread, 'I was away');
    await caughtUp(second, platform);
    expect(second.jobs()).toEqual([]);

    const bot = await second.restart();
    await caughtUp(bot, platform);
    await chat.click(chat.users.bob, offer, 'Run it now');
    await chat.whisperShowing(chat.users.bob, 'Only whoever wrote');
    await chat.click(alice, offer, 'Run it now');
    await chat.postShowing(thread, 'Echo: stale news');
    await chat.click(alice, offer, 'Run it now');
    await chat.whisperShowing(alice, 'already been sent');
    expect(prompts(bot)).toEqual(['stale news']);
    expect(chat.messages().filter(({ text }) => text.includes('I was away'))).toHaveLength(1);
  });

  test('a muted thread needs a mention in history too', async () => {
    const { chat, first, alice, ask, reply } = await startListening(platform);
    const thread = ask('before');
    await chat.postShowing(thread, 'Echo: before');
    await first.stop();
    reply(thread, 'mute');
    reply(thread, 'among ourselves');
    chat.mention(alice, thread.channel, 'but this', thread.thread);
    reply(thread, 'unmute');
    reply(thread, 'and this');
    const bot = await first.restart();
    await chat.postShowing(thread, 'Echo: and this');
    expect(prompts(bot)).toEqual(['before', 'but this', 'and this']);
  });

  test.each(['history', 'redelivery'])('a missed mention that comes by %s brings its missed replies', async (way) => {
    const { chat, first, ask, reply } = await startListening(platform);
    await first.stop();
    const thread = ask('one');
    reply(thread, 'two');
    reply(thread, 'three');
    chat.sabotage = ({ kind }) => (way === 'redelivery' && kind === 'history' ? 'server_error' : undefined);
    const bot = await first.restart();
    if (way === 'redelivery') {
      await until(() => chat.calls.some(({ status }) => status === 500));
      chat.redeliver(thread);
      await chat.postShowing(thread, 'Echo: one');
      chat.sabotage = null;
    }
    await caughtUp(bot, platform);
    expect(prompts(bot)).toEqual(['one', 'two', 'three']);
    await chat.postShowing(thread, 'Echo: three');
    expect(bot.scratch.runs().map(({ resumed }) => resumed)).toEqual([false, true, true]);
  });

  test('the thread of a job that is still waiting is read, however long it has been quiet', async () => {
    const { chat, first, ask, reply } = await startListening(platform);
    const thread = ask('in 20d tidy up');
    await chat.cardShowing(thread, 'Scheduled');
    first.core.store.threads.update(first.jobs()[0].thread_id, { active_at: Date.now() - 10 * DAY });
    await first.stop();
    reply(thread, 'cancel');
    const bot = await first.restart();
    await caughtUp(bot, platform);
    expect(bot.jobs()).toMatchObject([{ status: 'cancelled' }]);
  });

  test('what was said before the very first connection is never run', async () => {
    const chat = await startChat(platform, FORGETFUL);
    chat.mention(chat.users.alice, chat.channels.dev, 'answered by an earlier installation');
    const first = await startTestBot({ env: chatEnv(chat) });
    await until(() => first.core.store.inbox.heardUntil(platform));
    const bot = await first.restart();
    await caughtUp(bot, platform);
    expect(bot.jobs()).toEqual([]);
  });
});

test('a machine that wakes from sleep catches up, though its socket has yet to notice that it is dead', async () => {
  const { chat, bot, alice } = await startChatBot('slack');
  await until(() => bot.core.store.inbox.heardUntil('slack'));
  const thread = chat.missedMention(alice, chat.channels.dev, 'while you slept');
  bot.clock.jumpTo(Date.now() + HOUR);
  await chat.postShowing(thread, 'I was away');
});

test("an old request that only Slack's retry brings gets the button too", async () => {
  const { chat, bot, alice } = await startChatBot('slack');
  const { thread, channel } = chat.missedMention(alice, chat.channels.app, 'stale news', Date.now() - HOUR);
  chat.redeliver({ id: thread, channel, thread });
  await chat.postShowing({ channel, thread }, 'I was away');
  expect(bot.jobs()).toEqual([]);
});
