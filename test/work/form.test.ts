import { expect, test } from 'vitest';
import { until } from '../support/bot.js';
import { startChatBot } from '../support/chat.js';
import { discordBench } from '../support/discord/bench.js';

const PROMPT = 'Fix these:\n\n- login\n  - on phones';

test('/errand ask without a prompt opens a form, which keeps its options through a restart', async () => {
  const { chat, bot, alice } = await startChatBot('discord');
  const form = await chat.openForm(alice, chat.channels.app, 'ask', { timeout: '30m', task: 'big one' });
  expect(form.inputs).toMatchObject([{ style: 2 }, { value: 'timeout=30m task="big one"' }]);
  expect(chat.messages()).toEqual([]);

  const next = await bot.restart();
  await until(() => next.connections()[0][1].state === 'connected');
  expect(await form.submit({ prompt: PROMPT })).not.toBeNull();
  await chat.postShowing(await chat.openedThread(chat.channels.app), 'Echo: Fix these');
  expect(next.jobs()).toMatchObject([{ prompt: PROMPT, task_id: 'big one', request: { timeoutMs: 1_800_000 } }]);
});

test('someone without access gets no form, and one that was already open is refused', async () => {
  const { chat, bot, alice, bob, stranger } = await startChatBot('discord');
  expect(await chat.openForm(stranger, chat.channels.app, 'ask')).toBeNull();
  await chat.whisperShowing(stranger, 'You may not use Errand');

  const form = await chat.openForm(alice, chat.channels.app, 'ask');
  const next = await bot.restart({ env: { ...chat.env, ERRAND_ALLOW: bob } });
  await until(() => next.connections()[0][1].state === 'connected');
  await form.submit({ prompt: PROMPT });
  await chat.whisperShowing(alice, 'You may not use Errand');
  expect(next.jobs()).toEqual([]);
});

test('a form that could not be stored is not acknowledged', async () => {
  const { fake, host, alice, dev } = await (await discordBench()).connect();
  const form = await fake.openForm(alice, dev.channel, 'ask');
  host.failure = new Error('The disk is full');
  expect(await form.submit({ prompt: PROMPT })).toBeNull();
  expect(fake.whispers(alice)).toMatchObject([{ text: expect.stringContaining('not accepted') }]);
});
