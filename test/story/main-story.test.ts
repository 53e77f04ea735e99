import { describe, expect, test } from 'vitest';
import { startTestBot } from '../support/bot.js';
import { chatEnv, JOB_ID, PLATFORMS, startChat, startChatBot } from '../support/chat.js';
import { script } from '../support/scratch.js';
import { createTestClock } from '../support/test-clock.js';

describe.each(PLATFORMS)('on %s', (platform) => {
  test('a mention runs through a usage limit to an answer, and a reply carries on', async () => {
    const { chat, bot, alice, ask, reply, quiet } = await startChatBot(platform);
    const gate = bot.scratch.gate();
    const thread = ask(`fix the flaky login test ${gate.wait} [limit 18000] [cost 0.41] [say The **race** is fixed.]`);

    const running = await chat.cardShowing(thread, 'Running');
    expect(running.buttons).toEqual(['Cancel']);
    expect(running.text).toMatch(/job-.* · claude · app · /);
    await chat.cardShowing(thread, /\d+s · .*gate-0/);

    gate.open();
    const limited = await chat.cardShowing(thread, 'Rate limited');
    const [waiting] = bot.jobs();
    expect(limited).toMatchObject({ id: running.id, buttons: ['Resume', 'Cancel'] });
    expect(limited.times).toContain(Date.parse(waiting.retry_at));
    await chat.homeShowing('has reached a usage limit');

    bot.clock.jumpTo(waiting.retry_at);
    const answer = await chat.postShowing(thread, 'is fixed');
    expect(answer.text).toMatch(/\$0\.42 · \d+ turns? · \d+s/);
    expect(await chat.cardShowing(thread, 'Done')).toMatchObject({ id: running.id, buttons: ['Fork'] });
    const summary = await chat.homeShowing(/Done: fix the flaky login test/);
    expect(summary.text).toContain('$0.42');
    expect(summary.text).toContain('Open thread');
    const [first, second] = bot.scratch.runs();
    expect(second).toMatchObject({ resumed: true, session: first.session });
    expect(bot.job(waiting.id)).toMatchObject({
      attempts: 2,
      trigger_type: platform,
      user: alice,
      exit_reason: 'success',
    });

    reply(thread, 'and the logout test');
    await chat.postShowing(thread, 'Echo: and the logout test');
    expect(bot.scratch.runs()[2]).toMatchObject({ resumed: true, session: first.session });
    expect(bot.jobs()[1]).toMatchObject({ parent_id: waiting.id, cost_usd: 0.01 });
    await quiet();
    expect(chat.messages().flatMap((message) => message.pinged)).toEqual([alice, alice]);
  });

  test('a slash command opens a thread of its own', async () => {
    const { chat, bot, alice, reply } = await startChatBot(platform);
    expect(await chat.slash(alice, chat.channels.app, 'tidy the imports')).not.toBeNull();
    await chat.whisperShowing(alice, JOB_ID);
    const thread = await chat.openedThread(chat.channels.app);
    await chat.postShowing(thread, 'Echo: tidy the imports');
    expect(chat.messages({ channel: chat.channels.app, thread: null })).toMatchObject([
      { text: expect.stringContaining('tidy the imports') },
    ]);

    reply(thread, 'thanks, now the exports');
    await chat.postShowing(thread, 'Echo: thanks, now the exports');
    expect(bot.scratch.runs()[1].resumed).toBe(true);
  });

  test('a direct message is answered there, and appears nowhere else', async () => {
    const { chat, bot, alice, bob, quiet } = await startChatBot(platform);
    const thread = chat.dm(alice, 'draft my resignation');
    await chat.postShowing(thread, 'Echo: draft my resignation');
    chat.dm(alice, 'in 2h send my resignation', thread.thread);
    await chat.cardShowing(thread, 'Scheduled');
    await chat.postShowing(chat.mention(bob, chat.channels.secret, 'plan the surprise'), 'Echo');

    await chat.postShowing(chat.mention(alice, chat.channels.app, 'jobs'), 'No jobs yet');
    await chat.postShowing(chat.mention(alice, chat.channels.app, `status ${bot.jobs()[0].id}`), 'There is no job');
    await chat.postShowing(chat.dm(alice, 'jobs', thread.thread), /draft my resignation/);
    await quiet();
    expect(chat.atHome()).toEqual([]);
  });

  test('"at 2am run test" is announced, and runs at 2am', async () => {
    const clock = createTestClock('2027-03-01T12:00:00Z');
    const settings = { timezone: 'Europe/Berlin', commands: { test: { run: script('console.log("12 passed")') } } };
    const { chat, bot, ask } = await startChatBot(platform, { settings, clock });
    // Slack knows that Alice is in Tokyo. Discord has no zones, so there it is the configured one.
    const twoAm = Date.parse(platform === 'slack' ? '2027-03-02T02:00:00+09:00' : '2027-03-02T02:00:00+01:00');

    const thread = ask('at 2am run test');
    const card = await chat.cardShowing(thread, 'Scheduled');
    expect(card.buttons).toEqual(['Run now', 'Cancel']);
    expect(card.times).toContain(twoAm);
    expect((await chat.homeShowing(/⏰.*run test/)).times).toContain(twoAm);
    expect(bot.jobs()).toMatchObject([{ status: 'scheduled', type: 'command', agent: null, started_at: null }]);

    clock.jumpTo(twoAm - 300);
    await chat.postShowing(thread, '12 passed');
    expect(Date.parse(bot.jobs()[0].started_at)).toBeGreaterThanOrEqual(twoAm);
  });
});

test('both platforms run in one process: jobs stay on their own, and a limit notice goes to both', async () => {
  const chats = [await startChat('slack'), await startChat('discord')];
  const [slack, discord] = chats;
  await startTestBot({ env: chatEnv(...chats) });
  await Promise.all(chats.map((chat) => chat.connected()));

  await discord.postShowing(discord.mention(discord.users.alice, discord.channels.app, 'only here'), 'Echo: only here');
  await slack.postShowing(slack.mention(slack.users.alice, slack.channels.app, 'jobs'), 'No jobs yet');
  slack.mention(slack.users.alice, slack.channels.app, '[limit 3600]');
  for (const chat of chats) await chat.homeShowing('has reached a usage limit');
  expect(slack.atHome()).toHaveLength(1);
});
