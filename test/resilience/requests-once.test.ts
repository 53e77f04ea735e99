import { describe, expect, test } from 'vitest';
import { until } from '../support/bot.js';
import { PLATFORMS, startChatBot } from '../support/chat.js';
import { createSite } from './site.js';

describe.each(PLATFORMS)('on %s', (platform) => {
  test('a message that is delivered again, also after a crash, makes one job', async () => {
    const site = await createSite([platform]);
    const { chat } = site;
    await site.start();
    const thread = site.ask('once');
    chat.redeliver(thread);
    await chat.postShowing(thread, 'Echo: once');
    await site.kill();
    await site.start();
    chat.redeliver(thread);
    await chat.postShowing(site.ask('next'), 'Echo: next');
    expect(site.jobs().map(({ prompt }) => prompt)).toEqual(['once', 'next']);
    expect(chat.inThread(thread)).toHaveLength(2);
  });

  test('a slash command survives a crash that follows its acknowledgement at once', async () => {
    const site = await createSite([platform], { projects: { app: { path: 'app', channels: ['#app'] } } });
    const { chat } = site;
    await site.start();
    expect(await chat.slash(chat.users.alice, chat.channels.app, 'in 2h tidy up')).not.toBeNull();
    await site.kill();
    await site.start();
    await chat.cardShowing(await chat.openedThread(chat.channels.app), 'Scheduled');
    await site.quiet();
    expect(site.jobs()).toMatchObject([{ prompt: 'tidy up' }]);
    expect(chat.messages({ channel: chat.channels.app })).toHaveLength(2);
  });
});

test('a Slack event that was acknowledged but not yet handled survives a crash', async () => {
  const site = await createSite(['slack']);
  const { chat } = site;
  await site.start();
  chat.silent.add('users.info');
  // No catching up reads this channel, so only the inbox can bring the request back.
  const thread = chat.mention(chat.users.bob, chat.channels.secret, 'remember me');
  await until(() => chat.acknowledged(thread));
  await site.kill();
  expect(site.jobs()).toEqual([]);
  chat.silent.clear();
  await site.start();
  await chat.postShowing(thread, 'Echo: remember me');
});

test("Slack's retry of an event makes one job, though the first try never came", async () => {
  const { chat, bot, alice } = await startChatBot('slack');
  const thread = chat.missedMention(alice, chat.channels.app, 'only the retry');
  chat.redeliver(thread);
  await chat.postShowing(thread, 'Echo: only the retry');
  expect(bot.jobs()).toHaveLength(1);
});

test('a request whose acknowledgement Discord refuses is still answered', async () => {
  const { chat, bot, alice } = await startChatBot('discord');
  chat.settings.refuseAcknowledgements = true;
  expect(await chat.slash(alice, chat.channels.app, 'too late')).toBeNull();
  await chat.postShowing(await chat.openedThread(chat.channels.app), 'Echo: too late');
  expect(bot.jobs()).toHaveLength(1);
});
