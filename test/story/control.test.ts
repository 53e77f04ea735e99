import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { until } from '../support/bot.js';
import { PLATFORMS, startChatBot } from '../support/chat.js';

describe.each(PLATFORMS)('on %s', (platform) => {
  test('a file stops growing before the card says cancelled, and Resume carries the session on', async () => {
    const { chat, bot, alice, ask } = await startChatBot(platform);
    const file = join(bot.scratch.root, 'growing');
    const thread = ask(`[append ${file}] [say Picked up again]`);
    await until(() => existsSync(file));
    let sizeWhenCancelled = -1;
    bot.core.events.on('job:cancelled', () => {
      sizeWhenCancelled = statSync(file).size;
    });
    await chat.click(alice, await chat.cardShowing(thread, 'Running'), 'Cancel');

    const cancelled = await chat.cardShowing(thread, 'Cancelled');
    await chat.click(alice, cancelled, 'Resume');
    await chat.postShowing(thread, 'Picked up again');
    expect(statSync(file).size).toBe(sizeWhenCancelled);
    const [first, second] = bot.jobs();
    expect(second).toMatchObject({ parent_id: first.id, session_id: first.session_id });
    expect((await chat.cardShowing(thread, 'Taken up again')).buttons).toEqual([]);

    await chat.click(alice, cancelled, 'Retry');
    await chat.whisperShowing(alice, 'already taken up again');
    expect(bot.jobs()).toHaveLength(2);
  });

  test('Resume clicked twice just as the timer fires starts one process, and the late click is told so', async () => {
    const { chat, bot, alice, ask } = await startChatBot(platform);
    const gate = bot.scratch.gate();
    const thread = ask(`[limit 3600] ${gate.wait} [say Through]`);
    const card = await chat.cardShowing(thread, 'Rate limited');
    const clicks = [chat.click(alice, card, 'Resume'), chat.click(alice, card, 'Resume')];
    bot.clock.jumpTo(bot.jobs()[0].retry_at);
    await Promise.all(clicks);
    await chat.whisperShowing(alice, /already (running|queued)/);
    gate.open();
    await chat.postShowing(thread, 'Through');
    expect(bot.scratch.runs()).toHaveLength(2);
  });

  test('a weekly limit holds five queued jobs: none starts, there is one notice, and Resume frees all', async () => {
    const { chat, bot, alice, ask, quiet } = await startChatBot(platform);
    const gate = bot.scratch.gate();
    const first = ask(`${gate.wait} [limit 400000] [say Back]`);
    await chat.cardShowing(first, 'Running');
    const others = [1, 2, 3, 4, 5].map((number) => ask(`chore ${number}`));
    for (const thread of others) await chat.cardShowing(thread, 'Waiting for another job that may edit app');
    gate.open();
    for (const thread of [first, ...others]) await chat.cardShowing(thread, 'Rate limited');
    await chat.postShowing(ask('quota'), /claude.* has reached a usage limit, which resets/);
    await quiet();
    expect(bot.scratch.runs()).toHaveLength(1);
    expect(chat.atHome()).toHaveLength(1);

    await chat.click(alice, chat.cards(first)[0], 'Resume');
    for (const thread of others) await chat.postShowing(thread, 'Echo: chore');
    await chat.postShowing(ask('quota'), /claude.* is available/);
  });

  test('a second, later limit waits again on the same card, and Cancel ends the wait', async () => {
    const { chat, bot, alice, ask } = await startChatBot(platform);
    const thread = ask('[limit 3600] [limit 90000]');
    await chat.cardShowing(thread, 'Rate limited');
    bot.clock.jumpTo(bot.jobs()[0].retry_at);
    const { retry_at } = await until(() =>
      bot.jobs().find((job) => job.attempts === 2 && job.status === 'rate_limited'),
    );
    await expect
      .poll(() => chat.cards(thread))
      .toMatchObject([{ times: expect.arrayContaining([Date.parse(retry_at)]) }]);

    await chat.click(alice, chat.cards(thread)[0], 'Cancel');
    await chat.cardShowing(thread, 'Cancelled');
    expect(bot.jobs()).toMatchObject([{ exit_reason: 'cancelled', retry_at: null, wake_at: null }]);
  });

  test('with auto_resume off, the owner is called and the job waits for the button', async () => {
    const { chat, bot, alice, ask } = await startChatBot(platform, { settings: { auto_resume: false } });
    const thread = ask('[limit 60] [say Back]');
    expect((await chat.postShowing(thread, 'press Resume')).pinged).toEqual([alice]);
    bot.clock.jumpTo(Date.now() + 3_600_000);
    await chat.postShowing(ask('another'), 'Echo: another');
    expect(bot.jobs()[0]).toMatchObject({ status: 'rate_limited', attempts: 1 });

    await chat.click(alice, await chat.cardShowing(thread, 'Rate limited'), 'Resume');
    await chat.postShowing(thread, 'Back');
  });

  test('output that stops for good ends as idle_timeout, with Resume', async () => {
    const { chat, bot, ask } = await startChatBot(platform, {
      settings: { agents: { claude: { idle_timeout: '3s' } } },
    });
    const card = await chat.cardShowing(ask('[say Starting] [hang]'), 'Failed');
    expect(card.buttons).toEqual(['Resume', 'Retry']);
    expect(bot.jobs()).toMatchObject([{ exit_reason: 'idle_timeout', exit_code: 125 }]);
  });

  test('a session that is gone is said to be, and a fresh start is offered', async () => {
    const { chat, bot, alice, ask, reply } = await startChatBot(platform);
    const older = ask('older');
    await chat.postShowing(older, 'Echo: older');
    await chat.postShowing(ask('newer'), 'Echo: newer');
    rmSync(join(bot.scratch.env.HOME, '.stand-in', `${bot.jobs()[0].session_id}.json`));

    reply(older, 'go on');
    await chat.postShowing(older, /context|no longer/);
    const card = await chat.cardShowing(older, 'Failed');
    expect(card.buttons).toEqual(['Start fresh']);
    await chat.click(alice, card, 'Start fresh');
    await chat.postShowing(older, 'Echo: go on');
    expect(bot.scratch.runs().at(-1).resumed).toBe(false);
  });

  test('when a job dies with no closing event, the one behind it starts, and retry runs it afresh', async () => {
    const { chat, bot, ask, reply } = await startChatBot(platform);
    const thread = ask('[die]');
    reply(thread, 'next');
    await chat.postShowing(thread, 'Echo: next');
    const [dead] = bot.jobs();
    expect(dead).toMatchObject({ status: 'failed', exit_reason: 'error', exit_code: 1 });

    reply(thread, `retry ${dead.id.slice(-6)}`);
    await expect.poll(() => bot.scratch.runs()[2]).toMatchObject({ prompt: '[die]', resumed: false });
  });
});
