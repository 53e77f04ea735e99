import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY } from '../../src/clock.js';
import { cancelJob } from '../../src/jobs/controls.js';
import { ADMIN, startTestBot, until } from '../support/bot.js';
import { startChatBot } from '../support/chat.js';

test('expired jobs and logs go in batches, while waiting jobs and what was spent stay', async () => {
  const bot = await startTestBot();
  const { core, clock } = bot;
  const paid = await bot.reaches(bot.submit('[cost 0.5]'), 'done');
  const waiting = await bot.reaches(bot.submit(`[limit ${(40 * DAY) / 1000}]`), 'rate_limited');
  core.store.transaction(() => {
    for (let count = 0; count < 350; count++) cancelJob(core, bot.submit('unwanted'), ADMIN);
  });

  const kept = [bot.jobs().length];
  const look = () => {
    kept.push(bot.jobs().length);
    watching = setImmediate(look);
  };
  let watching = setImmediate(look);
  clock.jumpTo(Date.now() + 31 * DAY);
  await until(() => kept.at(-1) === 1).finally(() => clearImmediate(watching));

  expect([...new Set(kept)]).toEqual([352, 252, 152, 52, 1]);
  expect(readdirSync(join(bot.scratch.state, 'jobs'))).toEqual([`${waiting.id}.jsonl`]);
  expect(core.store.attempts.totals(paid.id).cost_usd).toBe(0.5);
});

test('a request whose job has expired is not found anew in history, and its old button says why', async () => {
  const { chat, bot, alice, quiet } = await startChatBot('slack', { settings: { retention: '1h' } });
  const thread = chat.mention(alice, chat.channels.dev, '[error Broken]');
  const card = await chat.cardShowing(thread, 'Failed');
  await quiet();
  const log = bot.core.logs.path(bot.jobs()[0].id);
  bot.clock.jumpTo(Date.now() + DAY);
  await until(() => !existsSync(log));

  chat.redeliver(thread);
  await chat.click(alice, card, 'Retry');
  await chat.whisperShowing(alice, 'no longer kept');
  await quiet();
  expect(bot.jobs()).toEqual([]);
  expect(chat.inThread(thread)).toHaveLength(2);
});
