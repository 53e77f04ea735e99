import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/clock.js';
import { startTestBot, until } from '../support/bot.js';
import { PLATFORMS, startChatBot } from '../support/chat.js';
import { createScratch } from '../support/scratch.js';

describe.each(PLATFORMS)('on %s', (platform) => {
  test('the thread shows what would run, only an approver decides, and who did is logged', async () => {
    const { chat, bot, alice, admin, ask } = await startChatBot(platform);
    const thread = ask('[ask rm -rf build && echo "<done>"]');
    const question = await chat.postShowing(thread, 'rm -rf build && echo "<done>"');
    expect(question).toMatchObject({ buttons: ['Allow', 'Allow for this thread', 'Deny'], pinged: [alice] });
    await chat.cardShowing(thread, 'Waiting for an approval');

    await chat.click(alice, question, 'Allow');
    await chat.whisperShowing(alice, 'Only an admin may decide');
    await chat.click(admin, question, 'Allow');
    await chat.postShowing(thread, /^allowed/);
    expect(await chat.postShowing(thread, 'Allowed by')).toMatchObject({ id: question.id, buttons: [] });
    expect(bot.core.logs.tail(bot.jobs()[0].id, 20).map(({ text }) => text)).toContain(
      `Allowed by ${admin}: Bash: rm -rf build && echo "<done>"`,
    );

    await chat.click(admin, question, 'Deny');
    await chat.whisperShowing(admin, 'already allowed');
  });

  test('with no admins the owner decides, and a denial is listed on the card', async () => {
    const { chat, alice, bob, ask } = await startChatBot(platform, { env: { ERRAND_ADMINS: '' } });
    const thread = ask('[ask make deploy]');
    const question = await chat.postShowing(thread, 'make deploy');
    await chat.click(bob, question, 'Allow');
    await chat.whisperShowing(bob, 'Only whoever asked');
    await chat.click(alice, question, 'Deny');
    await chat.postShowing(thread, 'denied: A person refused');
    await chat.cardShowing(thread, /Not allowed.*make deploy/);
  });

  test("a project's approvers replace the admins, and Allow for this thread covers that call in that thread", async () => {
    const scratch = createScratch();
    const { chat, bot, carol, admin, ask, reply } = await startChatBot(platform, { scratch });
    bot.core.config.projects.app.approvers.push(chat.group);
    const thread = ask('[ask npm test]');
    const question = await chat.postShowing(thread, 'asks to use');
    await chat.click(admin, question, 'Allow');
    await chat.whisperShowing(admin, 'Only an approver of app');
    await chat.click(carol, question, 'Allow for this thread');

    reply(thread, '[ask npm test] [ask npm publish]');
    await chat.click(carol, await chat.postShowing(thread, /asks to use.*npm publish/s), 'Deny');
    await chat.postShowing(thread, /^denied/);
    expect(chat.posts(thread).filter(({ text }) => text.includes('asks to use'))).toHaveLength(2);
    await chat.postShowing(ask('[ask npm test]'), 'asks to use');
  });

  test('no answer in 30 minutes is a denial, and the wait is not running time', async () => {
    const { chat, bot, admin, ask } = await startChatBot(platform);
    const thread = ask('[ask make deploy]');
    const question = await chat.postShowing(thread, 'asks to use');
    bot.clock.jumpTo(Date.now() + 30 * MINUTE + 1_000);
    await chat.postShowing(thread, 'denied: Nobody answered');
    expect(bot.jobs()[0].duration_ms).toBeLessThan(MINUTE);
    await chat.click(admin, question, 'Allow');
    await chat.whisperShowing(admin, 'expired');
  });

  test('a button from before a restart says that it has expired, and the agent asks again', async () => {
    const { chat, bot, admin, ask } = await startChatBot(platform);
    const thread = ask('[ask make deploy]');
    const old = await chat.postShowing(thread, 'asks to use');
    await bot.restart();
    await chat.connected();
    expect(await chat.postShowing(thread, 'Expired')).toMatchObject({ id: old.id, buttons: [] });
    await chat.click(admin, old, 'Allow');
    await chat.whisperShowing(admin, 'has expired');
    await chat.click(
      admin,
      await until(() => chat.posts(thread).find(({ buttons }) => buttons.includes('Allow'))),
      'Allow',
    );
    await chat.postShowing(thread, /^allowed/);
  });

  test('a long command is shown whole, with hidden characters spelt out', async () => {
    const { chat, ask } = await startChatBot(platform);
    const thread = ask(`[ask echo ${'x'.repeat(1_500)} \u202eend]`);
    await chat.postShowing(thread, 'shown in full above');
    expect(chat.posts(thread)[0].text).toContain(`${'x'.repeat(1_500)} \\u{202e}end`);
  });

  test('a multiple-choice question becomes buttons for whoever asked', async () => {
    const { chat, alice, bob, ask, reply } = await startChatBot(platform);
    const thread = ask('[choose Postgres|SQLite]');
    const question = await chat.postShowing(thread, 'Which one?');
    expect(question.buttons).toEqual(['Postgres', 'SQLite']);
    await chat.click(bob, question, 'Postgres');
    await chat.whisperShowing(bob, 'Only whoever asked');
    await chat.click(alice, question, 'SQLite');
    await chat.postShowing(thread, 'chose: SQLite');

    reply(thread, '[choose-many A|B|C]');
    const many = await chat.postShowing(thread, 'Which ones?');
    for (const label of ['A', 'B', 'C', 'B']) await chat.click(alice, many, label);
    await expect
      .poll(async () => (await chat.postShowing(thread, 'Which ones?')).buttons)
      .toEqual(['✓ A', 'B', '✓ C', 'Done']);
    await chat.click(alice, many, 'Done');
    await chat.postShowing(thread, 'chose: A, C');
  });

  test('a read job never asks', async () => {
    const { chat, ask, quiet } = await startChatBot(platform);
    const thread = ask('permissions=read [ask touch x]');
    await chat.cardShowing(thread, /Not allowed at the read level.*touch x/);
    await quiet();
    expect(chat.posts(thread)).toHaveLength(1);
  });
});

test('a job with no thread is refused at once, since nobody could answer', async () => {
  const bot = await startTestBot();
  expect((await bot.reaches(bot.submit('[ask make deploy]'), 'done')).summary).toMatch(/^denied/);
});
