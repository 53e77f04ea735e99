import { expect, test } from 'vitest';
import { MINUTE } from '../../src/clock.js';
import { until } from '../support/bot.js';
import { startChatBot } from '../support/chat.js';
import { script } from '../support/scratch.js';

test('a fork asked for in a direct message shows nothing in public', async () => {
  const { chat, bot, alice, ask, quiet } = await startChatBot('slack');
  ask('design the cache');
  const { id } = await bot.reaches(await until(() => bot.jobs()[0]), 'done');
  const dm = chat.dm(alice, `fork ${id} adapt it for the confidential merger`);
  await until(() => chat.inThread(dm).length > 0);
  await until(() => bot.jobs().every(({ completed_at }) => completed_at));
  await quiet();

  const shown = [chat.channels.app, chat.channels.dev].flatMap((channel) => chat.messages({ channel }));
  expect(shown.map(({ text }) => text).filter((text) => text.includes('confidential'))).toEqual([]);
});

test('Send as prompt, pressed by an admin, lends the writer no rights', async () => {
  const { chat, bot, bob, admin, ask, quiet } = await startChatBot('slack');
  chat.dm(bob, 'draft my resignation');
  const secret = await bot.reaches(await until(() => bot.jobs()[0]), 'done');
  const offer = await chat.postShowing(ask(`session=${secret.id} stauts`), 'Did you mean');

  await chat.click(admin, offer, 'Send as prompt');
  await quiet();
  expect(bot.jobs().filter(({ session_id }) => session_id === secret.session_id)).toHaveLength(1);
});

test('Run it now, pressed by an admin, does not make a member the owner of an admins_only run', async () => {
  const commands = { deploy: { run: script(''), admins_only: true, confirm: true } };
  const { chat, bot: first, alice, admin, ask } = await startChatBot('slack', { settings: { commands } });
  await chat.postShowing(ask('hello there'), 'Echo');
  await first.stop();
  const thread = ask('run deploy');
  first.clock.jumpTo(Date.now() + 16 * MINUTE);
  const bot = await first.restart();

  await chat.click(admin, await chat.postShowing(thread, 'I was away'), 'Run it now');
  await until(() => bot.core.store.inbox.unhandled('slack').length === 0);
  expect(bot.jobs().filter(({ type, user }) => type === 'command' && user === alice)).toHaveLength(0);
});

test('an approval in a direct message is refused at once where its owner could not give it', async () => {
  const { chat, alice, admin } = await startChatBot('slack');
  await chat.cardShowing(chat.dm(alice, 'clean up [ask make clean]'), /Done.*none can see a direct message/s);
  const own = chat.dm(admin, 'clean up [ask make clean]');
  await chat.click(admin, await chat.postShowing(own, 'asks to use'), 'Allow');
  await chat.postShowing(own, /^allowed/);
});

test('two clicks on Fork make one fork', async () => {
  const { chat, bot, alice, ask } = await startChatBot('slack');
  const card = await chat.cardShowing(ask('design the cache'), 'Done');
  await Promise.all([chat.click(alice, card, 'Fork'), chat.click(alice, card, 'Fork')]);
  await chat.whisperShowing(alice, 'has just been forked');
  expect(bot.jobs()).toHaveLength(2);
});

test('an aside in a direct message’s thread starts no job', async () => {
  const { chat, bot, alice } = await startChatBot('slack');
  const { thread } = chat.dm(alice, 'design the cache');
  await bot.reaches(await until(() => bot.jobs()[0]), 'done');
  chat.dm(alice, 'aside remember to tell the team', thread);
  chat.dm(alice, 'go on', thread);
  await until(() => bot.jobs().some(({ prompt }) => prompt === 'go on'));
  expect(bot.jobs().map(({ prompt }) => prompt)).toEqual(['design the cache', 'go on']);
});

test('an option after the word fork is an option', async () => {
  const { bot, ask, reply } = await startChatBot('slack');
  const thread = ask('design the cache');
  await bot.reaches(await until(() => bot.jobs()[0]), 'done');
  reply(thread, 'fork permissions=read look for another way');
  const { prompt, request } = await until(() => bot.jobs()[1]);
  expect([prompt, request.permissions]).toEqual(['look for another way', 'read']);
});
