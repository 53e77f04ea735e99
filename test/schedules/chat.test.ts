import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/clock.js';
import { listSchedules } from '../../src/schedules/list.js';
import { startTestBot, until } from '../support/bot.js';
import { chatEnv, PLATFORMS, startChat, startChatBot } from '../support/chat.js';
import { script } from '../support/scratch.js';
import { command, finishNextRun, firstSchedule, reachNextRun } from './bench.js';

const commands = {
  ok: { run: ['echo', 'all fine'] },
  broken: { run: script('process.exit(1)') },
  deploy: { run: ['echo', 'deployed'], confirm: true },
  wipe: { run: ['echo', 'wiped'], admins_only: true },
};
const settings = { commands };

function threadOf(bot, job) {
  return until(() => {
    const { channel, root } = bot.core.store.threads.require(job.thread_id);
    return root && { channel, thread: root };
  });
}

describe.each(PLATFORMS)('on %s', (platform) => {
  test("a schedule is announced, and each run has a thread in its channel and that channel's project", async () => {
    const projects = { main: { path: '.' }, web: { path: '.', channels: ['#app'] } };
    const { chat, bot, alice, ask, reply } = await startChatBot(platform, {
      settings: { projects, defaults: { project: 'main' }, timezone: 'Europe/Berlin' },
    });
    const made = ask('every weekday at 9am [say Good morning]');
    const announcement = await chat.postShowing(made, /⏰.*every weekday at 09:00/);
    expect(announcement.text).toContain(platform === 'slack' ? 'Asia/Tokyo' : 'Europe/Berlin');
    expect(announcement.buttons).toEqual(['Pause', 'Run now', 'Delete']);
    expect(announcement.times).toHaveLength(3);
    await chat.homeShowing(/⏰.*every weekday at 09:00/);

    const threads = [];
    for (const due of announcement.times.slice(0, 2)) {
      const job = await finishNextRun(bot);
      expect(job).toMatchObject({ trigger_type: 'schedule', user: alice, project: 'web', parent_id: null });
      expect(Date.parse(job.created_at) - due).toBeLessThan(MINUTE);
      threads.push(await threadOf(bot, job));
      expect((await chat.postShowing(threads.at(-1), 'Good morning')).channel).toBe(chat.channels.app);
    }
    expect(new Set([made, ...threads].map(({ thread }) => thread)).size).toBe(3);
    reply(threads[1], 'and then?');
    await chat.postShowing(threads[1], 'Echo: and then?');
  });

  test('only its owner or an admin controls it', async () => {
    const { chat, bot, alice, bob, admin, ask } = await startChatBot(platform, { settings });
    await chat.postShowing(ask('every 2h run wipe'), 'Only admins may run wipe');
    await chat.slash(alice, chat.channels.app, 'every 2h run ok');
    const announcement = await until(() => chat.messages({ channel: chat.channels.app }).find((m) => m.buttons[0]));
    const { id } = firstSchedule(bot);
    for (const [label, verb] of Object.entries({ Pause: 'pause', 'Run now': 'run', Delete: 'delete' })) {
      await chat.click(bob, announcement, label);
      await chat.whisperShowing(bob, `Only its owner or an admin may ${verb}`);
    }
    const before = firstSchedule(bot);
    expect(before).toMatchObject({ paused: false, last_job_id: null });

    await chat.click(alice, announcement, 'Run now');
    await chat.whisperShowing(alice, 'on its way');
    await chat.postShowing(await threadOf(bot, bot.jobs()[0]), 'all fine');
    await chat.postShowing(ask(`pause ${id.slice(-6)}`), 'is paused');
    await chat.postShowing(ask(`unpause ${id}`), 'goes on');
    expect(firstSchedule(bot).next_run_at).toBe(before.next_run_at);
    await chat.click(admin, announcement, 'Delete');
    await chat.whisperShowing(admin, 'is deleted');
    await chat.click(alice, announcement, 'Pause');
    await chat.whisperShowing(alice, 'There is no schedule');
  });

  test.each(['a direct message', 'a private channel'])('one from %s stays there', async (place) => {
    const { chat, bot, alice, ask, quiet } = await startChatBot(platform, { settings });
    const send = (text: string) =>
      place === 'a direct message' ? chat.dm(alice, text) : chat.mention(alice, chat.channels.secret, text);
    const made = send('every 2h [say Hush]');
    await chat.postShowing(made, 'every 2 hours');
    await chat.postShowing(ask('schedules'), 'No schedules here');
    await chat.postShowing(ask(`pause ${firstSchedule(bot).id}`), 'There is no schedule');
    await chat.postShowing(send('schedules'), /next/);

    const job = await finishNextRun(bot);
    expect((await chat.cardShowing(await threadOf(bot, job), 'Done')).channel).toBe(made.channel);
    await chat.postShowing(ask('jobs'), 'No jobs yet');
    await quiet();
    expect(chat.messages().filter(({ channel, text }) => channel !== made.channel && /Hush/.test(text))).toEqual([]);
  });

  test('a script still asks each time, and the runs that it holds up get one note', async () => {
    const { chat, bot, alice, ask, quiet } = await startChatBot(platform, { settings });
    ask('every hour run deploy');
    for (let run = 0; run < 4; run++) await reachNextRun(bot);
    const thread = await threadOf(bot, bot.jobs()[0]);
    const card = await chat.cardShowing(thread, 'Awaiting confirmation');
    await quiet();
    expect(chat.messages().filter(({ text }) => text.includes('Skipped a run'))).toHaveLength(1);
    expect(bot.jobs()).toHaveLength(1);

    await chat.click(alice, card, 'Confirm');
    await chat.postShowing(thread, 'deployed');
    await reachNextRun(bot);
    await chat.cardShowing(await threadOf(bot, bot.jobs()[1]), 'Awaiting confirmation');
    expect(chat.messages().some(({ text }) => text.includes('3 runs skipped'))).toBe(true);
  });

  test('five failures in a row, refusals among them, pause it and tell the owner', async () => {
    const { chat, bot: first, alice, ask } = await startChatBot(platform, { settings });
    const made = ask('every hour run broken');
    for (let run = 0; run < 4; run++) await finishNextRun(first);
    expect(firstSchedule(first)).toMatchObject({ failures: 4, paused: false });

    const bot = await first.restart({ settings: {} });
    await chat.connected();
    await reachNextRun(bot);
    await chat.postShowing(made, /was refused.*no command called "broken"/);
    const notice = await chat.postShowing(made, 'paused after 5 failures in a row');
    expect(notice.pinged).toEqual([alice]);
    expect(bot.jobs()).toHaveLength(4);
    await chat.click(alice, notice, 'Unpause');
    await expect.poll(() => firstSchedule(bot)).toMatchObject({ failures: 0, paused: false });
  });

  test('it stops when its owner loses access, and says so though its thread has expired', async () => {
    const { chat, bot: first, alice, carol, quiet } = await startChatBot(platform, { settings });
    const made = chat.mention(carol, chat.channels.app, 'every 60 days run ok');
    await chat.postShowing(made, 'every 60 days');
    await quiet();
    first.clock.jumpTo(first.clock.now() + 40 * DAY);
    await expect.poll(() => first.core.store.schedules.all()[0].thread_id).toBeNull();

    const bot = await first.restart({ env: { ...chatEnv(chat), ERRAND_ALLOW: alice } });
    await reachNextRun(bot);
    expect(firstSchedule(bot).paused_reason).toBe('access');
    const notice = await until(() => chat.messages().find(({ text }) => text.includes('may no longer use Errand')));
    expect(notice.channel).toBe(chat.channels.app);
    expect(bot.jobs()).toEqual([]);
  });

  test("a run waits out an outage in which its owner's group cannot be checked", async () => {
    const { chat, bot: first, carol, quiet } = await startChatBot(platform, { settings });
    await chat.postShowing(chat.mention(carol, chat.channels.app, 'every 2h run ok'), 'every 2 hours');
    await quiet();
    const due = Date.parse(firstSchedule(first).next_run_at);
    await first.stop();
    chat.setDown(true);
    first.clock.jumpTo(due);
    const bot = await first.restart();
    await until(() => bot.logged.find(({ msg }) => msg.includes('cannot start yet')));
    expect(bot.jobs()).toEqual([]);

    chat.setDown(false);
    bot.clock.jumpTo(due + 10 * MINUTE);
    await expect.poll(bot.jobs).toMatchObject([{ user: carol, status: 'done' }]);
    expect(firstSchedule(bot)).toMatchObject({ paused: false, next_run_at: new Date(due + 2 * HOUR).toISOString() });
  });

  test('a long list comes in pages, each with its buttons', async () => {
    const { chat, bot, admin } = await startChatBot(platform, { settings });
    const made = Array.from({ length: 12 }, () => command(bot, `every mon,thu 9:30 ${'_*look*_ '.repeat(50)}`).data.id);
    await chat.slash(admin, chat.channels.app, 'schedules');
    let page = await chat.whisperShowing(admin, 'Page 1 of 3');
    const labels = [...page.buttons];
    for (const number of [2, 3]) {
      await chat.click(admin, page, 'More');
      page = await chat.whisperShowing(admin, `Page ${number} of 3`);
      labels.push(...page.buttons);
    }
    const expected = made.flatMap((id) => [`Pause ${id}`, `Run now ${id}`, `Delete ${id}`]);
    expect(labels.filter((label) => label !== 'More')).toEqual(expected);
    await chat.click(admin, page, `Delete ${made[11]}`);
    await expect.poll(() => listSchedules(bot.core).map(({ id }) => id)).toEqual(made.slice(0, 11));
  });

  test('a configured schedule lives in the home channel, where a faulty one is reported', async () => {
    const schedules = { 'db:check': { every: '2h', request: 'run wipe' }, bad: { every: 'often', request: 'hi' } };
    const { chat, bot, alice, admin } = await startChatBot(platform, { settings: { commands, schedules } });
    await chat.homeShowing(/bad.* will not run/);
    const announcement = await chat.homeShowing('every 2 hours');
    expect(announcement.buttons).toEqual(['Pause', 'Run now']);
    const thread = await threadOf(bot, await finishNextRun(bot));
    expect((await chat.postShowing(thread, 'wiped')).channel).toBe(chat.channels.dev);
    await chat.click(alice, announcement, 'Pause');
    await chat.whisperShowing(alice, 'Only an admin');
    await chat.click(admin, announcement, 'Pause');
    await expect.poll(() => firstSchedule(bot).paused).toBe(true);
  });

  test('"at reset" runs at the end of the hold', async () => {
    const { chat, bot, ask } = await startChatBot(platform);
    await chat.cardShowing(ask('[limit 3600]'), 'Rate limited');
    const thread = ask('at reset write [say Back again]');
    await chat.cardShowing(thread, 'Scheduled');
    const [limited, waiting] = bot.jobs();
    expect(waiting.scheduled_at).toBe(limited.retry_at);
    bot.clock.jumpTo(waiting.scheduled_at);
    await bot.reaches(waiting, 'done');
  });
});

test('a schedule stays on its platform', async () => {
  const [slack, discord] = await Promise.all(PLATFORMS.map((name) => startChat(name)));
  const bot = await startTestBot({ settings, env: chatEnv(slack, discord) });
  await Promise.all([slack.connected(), discord.connected()]);
  discord.mention(discord.users.alice, discord.channels.app, 'every 2h run ok');
  await until(() => firstSchedule(bot));
  await slack.postShowing(slack.mention(slack.users.admin, slack.channels.app, 'schedules'), 'No schedules here');
  await finishNextRun(bot);
  await discord.homeShowing('Done');
  expect(slack.messages()).toHaveLength(1);
});
