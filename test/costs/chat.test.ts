import { describe, expect, test } from 'vitest';
import { startTestBot, until } from '../support/bot.js';
import { type Chat, chatEnv, PLATFORMS, startChat, startChatBot } from '../support/chat.js';
import { createTestClock } from '../support/test-clock.js';
import { enter, type TestBot } from './ledger.js';

const NOON = '2027-03-10T12:00:00Z';
const delivered = (bot: TestBot) =>
  until(() => PLATFORMS.every((name) => bot.core.store.outbox.heads(name).length === 0));
const homeTexts = (chat: Chat, pattern: RegExp) => chat.atHome().flatMap(({ text }) => pattern.exec(text)?.[0] ?? []);

// A mention on Slack always pings, so there a person who is not to be notified is named.
const aliceOn = (chat: Chat) => (chat.name === 'slack' ? 'alice' : `<@${chat.users.alice}>`);

async function startOnBoth(settings: Record<string, unknown>, time = NOON) {
  const chats = await Promise.all(PLATFORMS.map((name) => startChat(name)));
  const bot = await startTestBot({ settings, env: chatEnv(...chats), clock: createTestClock(time) });
  await Promise.all(chats.map((chat) => chat.connected()));
  return { bot, chats };
}

describe.each(PLATFORMS)('on %s', (platform) => {
  test('the home channel hears once at 80% and once at 100%, and an admin can run a refused job anyway', async () => {
    const options = { settings: { budgets: { per_channel_daily: 10 } }, clock: createTestClock(NOON) };
    const { chat, bot, ask, alice, admin } = await startChatBot(platform, options);
    for (const cost of [8, 1, 1]) await chat.postShowing(ask(`[cost ${cost}] work`), 'notional cost (subscription)');
    const thread = ask('one more');
    const card = await chat.cardShowing(thread, /channel's daily budget is used up.*renews on Thu 11 Mar/);
    await chat.postShowing(chat.dm(alice, 'elsewhere'), 'Echo: elsewhere');

    await chat.click(alice, card, 'Run anyway');
    await chat.whisperShowing(alice, 'Only an admin');
    await chat.click(admin, card, 'Run anyway');
    await chat.postShowing(thread, 'Echo: one more');

    const restarted = await bot.restart();
    await until(() => restarted.connections()[0][1].state === 'connected');
    await chat.cardShowing(ask('and another'), 'is used up');
    await delivered(restarted);
    expect(homeTexts(chat, /reached \d+%: \S+/)).toEqual(['reached 80%: $8.00', 'reached 100%: $10.00']);
    const notice = await chat.homeShowing('reached 100%');
    expect(notice.text).toContain(`<#${chat.channels.app}>`);
    expect(notice.times).toEqual([Date.parse('2027-03-11T00:00:00Z')]);
  });

  test('private work shows only in totals, except where it was done', async () => {
    const { chat, ask, alice, bob } = await startChatBot(platform, { clock: createTestClock(NOON) });
    const { app, secret } = chat.channels;
    await chat.postShowing(ask('[cost 1] public work'), 'Done');
    await chat.postShowing(chat.mention(bob, secret, '[cost 2] merger'), 'Done');
    await chat.postShowing(chat.dm(bob, '[cost 4] salaries'), 'Done');

    for (const [by, shown] of [
      ['user', aliceOn(chat)],
      ['channel', `<#${app}>`],
    ]) {
      const { text, pinged } = await chat.postShowing(ask(`cost by ${by}`), 'Cost today: $7.00');
      expect(text).toContain('Private conversations · $6.00 · 2 runs');
      expect(text).toContain(`${shown} · $1.00`);
      expect(text).toContain('public work');
      expect(text).not.toMatch(new RegExp(`merger|salaries|bob|${bob}|${secret}|${chat.dmChannel(bob)}`));
      expect(pinged).toEqual([]);
    }
    const inside = await chat.postShowing(chat.mention(bob, secret, 'cost by user'), 'merger');
    expect(inside.text).toContain('Private conversations · $4.00');
    expect(inside.text).not.toContain('salaries');

    await chat.slash(alice, app, 'cost month by type');
    await chat.whisperShowing(alice, 'session · $7.00');
  });
});

test('notices and reports mention people only on their own platform, and name no private channel', async () => {
  const { bot, chats } = await startOnBoth({ budgets: { per_user_daily: 1, per_channel_daily: 2 } });
  for (const chat of chats) {
    await chat.postShowing(chat.mention(chat.users.alice, chat.channels.app, `[cost 1] ${chat.name} work`), 'Done');
    await chat.postShowing(chat.dm(chat.users.bob, '[cost 2] salaries'), 'Done');
  }
  bot.clock.jumpTo('2027-03-11T09:00:00Z');
  for (const [chat, other] of [chats, chats.toReversed()]) {
    const digest = await chat.homeShowing('Daily cost digest, Wed 10 Mar: $6.00');
    expect(digest.text).toContain(`${chat.name} work`);
    const report = await chat.postShowing(
      chat.mention(chat.users.alice, chat.channels.app, 'cost week by user'),
      '$6.00',
    );
    const home = homeTexts(chat, /.+/s).join('\n');
    for (const text of [home, report.text]) {
      expect(text).toContain(aliceOn(chat));
      expect(text).toContain(other.name === 'slack' ? 'alice (Slack)' : 'alice (Discord)');
      expect(text).not.toMatch(new RegExp(`<@${other.users.alice}|${other.name} work|salaries`));
    }
    expect(home).toContain('The daily budget of a private conversation has reached 100%');
    expect(home).not.toContain('80%');
    expect(home).not.toContain(chat.dmChannel(chat.users.bob));
  }
});

test('each digest goes to both platforms once, through restarts, downtime and a clock change', async () => {
  const settings = { timezone: 'America/New_York', digests: { daily: '02:30', weekly: 'monday 09:00' } };
  const started = await startOnBoth(settings, '2027-03-13T17:00:00Z');
  let { bot } = started;
  const expected: string[] = [];
  const expectAlso = async (...digests: string[]) => {
    expected.push(...digests);
    for (const chat of started.chats)
      await expect.poll(() => homeTexts(chat, /\w+ cost digest.*?\$[\d.]+/)).toEqual(expected);
  };
  const downUntil = async (time: string) => {
    await bot.stop();
    bot.clock.jumpTo(time);
    bot = await bot.restart();
    await delivered(bot);
  };
  enter(bot, '2027-03-14T04:59:00Z', 1);
  enter(bot, '2027-03-14T05:00:00Z', 2);

  // That night has no 02:30.
  await downUntil('2027-03-14T07:20:00Z');
  await expectAlso();
  bot.clock.jumpTo('2027-03-14T07:30:00Z');
  await expectAlso('Daily cost digest, Sat 13 Mar: $1.00');
  await downUntil('2027-03-14T07:31:00Z');
  await expectAlso();

  await downUntil('2027-03-18T12:00:00Z');
  await expectAlso('Daily cost digest, Sun 14 Mar: $2.00', 'Weekly cost digest, Mon 8 Mar to Sun 14 Mar: $3.00');
  await downUntil('2027-03-15T14:00:00Z');
  await downUntil('2027-04-20T14:00:00Z');
  await expectAlso();
});

test('digests that are off are not made up for later', async () => {
  const { chat, bot } = await startChatBot('slack', { clock: createTestClock(NOON) });
  enter(bot, NOON, 1);
  const off = await bot.restart({ settings: { digests: 'off' } });
  off.clock.jumpTo('2027-03-16T12:00:00Z');
  const on = await off.restart({ settings: {} });
  enter(on, '2027-03-16T12:00:00Z', 2);
  on.clock.jumpTo('2027-03-17T09:00:00Z');
  await chat.homeShowing('Tue 16 Mar');
  expect(homeTexts(chat, /cost digest/)).toHaveLength(1);
});

test('a model that escapes the budgets for want of a price is reported once', async () => {
  const { chat, bot, ask } = await startChatBot('slack', { settings: { budgets: { daily: 5 } } });
  for (const prompt of ['a', 'b']) await chat.postShowing(ask(`model=new [cost 0] ${prompt}`), 'price unknown');
  await delivered(bot);
  expect(homeTexts(chat, /used `new`, whose price is unknown/)).toHaveLength(1);
});
