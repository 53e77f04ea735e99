import { describe, expect, test } from 'vitest';
import { PLATFORMS, startChatBot } from '../support/chat.js';

describe.each(PLATFORMS)('on %s', (platform) => {
  test('with nobody listed, everyone is refused and told why', async () => {
    const { chat, bot, alice, ask } = await startChatBot(platform, { env: { ERRAND_ALLOW: '', ERRAND_ADMINS: '' } });
    const thread = ask('do something');
    expect((await chat.whisperShowing(alice, 'Nobody may use Errand yet')).text).toContain(alice);
    expect(bot.jobs()).toEqual([]);
    expect(chat.inThread(thread)).toEqual([]);
  });

  test('one check covers mentions, replies, slash commands, direct messages and buttons', async () => {
    const { chat, bot, stranger, ask } = await startChatBot(platform);
    const thread = ask(bot.scratch.gate().wait);
    const card = await chat.cardShowing(thread, 'Running');
    chat.mention(stranger, chat.channels.app, 'mine');
    chat.say(stranger, thread.channel, 'cancel', thread.thread);
    chat.dm(stranger, 'jobs');
    await chat.slash(stranger, chat.channels.app, 'jobs');
    await chat.click(stranger, card, 'Cancel');

    const refusals = () =>
      chat.whispers(stranger).filter(({ text }) => text.includes(stranger) && text.includes('ERRAND_ALLOW'));
    await expect.poll(refusals).toHaveLength(5);
    expect(bot.jobs()).toMatchObject([{ status: 'running', state: { cancel: null } }]);
  });

  test('a group lets its members in', async () => {
    const { chat, carol } = await startChatBot(platform);
    await chat.postShowing(chat.mention(carol, chat.channels.app, 'hello'), 'Echo: hello');
  });

  test("only a job's owner or an admin may control it or take its session", async () => {
    const { chat, bot, alice, bob, admin, ask } = await startChatBot(platform);
    const thread = ask(bot.scratch.gate().wait);
    const card = await chat.cardShowing(thread, 'Running');
    await expect.poll(() => bot.jobs()[0].session_id).not.toBeNull();
    const [{ id, session_id }] = bot.jobs();

    await chat.click(bob, card, 'Cancel');
    await chat.whisperShowing(bob, /Only whoever asked .* may cancel it/);
    for (const session of [id, session_id]) {
      await chat.postShowing(chat.mention(bob, chat.channels.dev, `session=${session} go on`), 'may continue it');
    }

    await chat.click(admin, card, 'Cancel');
    expect((await chat.postShowing(thread, 'Cancelled by')).pinged).toEqual([alice]);
    await chat.postShowing(chat.mention(alice, chat.channels.dev, `session=${id.slice(-6)} [say Moved]`), 'Moved');
    expect(bot.scratch.runs()[1]).toMatchObject({ resumed: true, session: session_id });
  });
});
