import { expect, test } from 'vitest';
import { HOUR } from '../../src/clock.js';
import { until } from '../support/bot.js';
import { startChatBot } from '../support/chat.js';

async function start() {
  const started = await startChatBot('slack');
  const { chat } = started;
  return {
    ...started,
    async homeShowing(user: string, text: string | RegExp) {
      await expect.poll(() => chat.homes(user).at(-1)?.shown ?? '').toMatch(text);
      return chat.homes(user).at(-1);
    },
  };
}

const labels = ({ buttons }) => buttons.map(({ text }) => text.text);

test("the Home tab shows one's own jobs and spend, follows them, and its buttons work", async () => {
  const { chat, bot, alice, bob, ask, reply, homeShowing } = await start();
  await chat.postShowing(ask('[cost 0.42]'), '$0.42');
  await chat.postShowing(chat.mention(bob, chat.channels.app, '[cost 3]'), '$3.00');
  await chat.cardShowing(chat.mention(bob, chat.channels.app, 'in 1h a job of his'), 'Scheduled');
  chat.openHome(bob, 'messages');
  chat.openHome(alice);
  await homeShowing(alice, /Nothing is under way.*Your spend today: \*\$0\.42\*/s);

  const running = ask(bot.scratch.gate().wait);
  reply(running, 'next');
  ask('in 2h tidy up');
  const home = await homeShowing(alice, '1 running · 1 waiting · 1 scheduled');
  expect(labels(home)).toEqual(['Cancel', 'Cancel', 'Run now', 'Cancel']);
  expect(home.shown).toContain(`thread_ts=${running.thread}`);
  expect(home.shown).not.toContain('of his');
  expect(chat.homes(bob)).toEqual([]);

  expect(await chat.pressAtHome(alice, home.buttons[3])).not.toBeNull();
  await homeShowing(alice, /1 running · 1 waiting\n/);
  expect(bot.jobs().at(-1).status).toBe('cancelled');
  await chat.pressAtHome(alice, home.buttons[3]);
  const refusal = await until(() => chat.messages({ channel: chat.dmChannel(alice) })[0]);
  expect(refusal.text).toMatch(new RegExp(`⚠️.*${bot.jobs().at(-1).id}`));
});

test('someone without access sees only how to get it', async () => {
  const { chat, stranger, homeShowing } = await start();
  chat.openHome(stranger);
  const { shown, buttons } = await homeShowing(stranger, 'ERRAND_ALLOW');
  expect([shown.split('\n').length, buttons]).toEqual([1, []]);
});

test('many changes make one refresh that fits, a rate limit is waited out, and an old visit is forgotten', async () => {
  const { chat, bot, alice, bob, homeShowing } = await start();
  const schedule = (user) => bot.submit('later', { user, scheduledAt: bot.clock.now() + 9 * HOUR });
  const publishes = () => chat.calls.filter(({ name }) => name === 'views.publish');
  chat.sabotage = ({ name }) => (name === 'views.publish' && publishes().length === 1 ? 'rate_limit' : undefined);
  chat.openHome(alice);
  await homeShowing(alice, 'Nothing is under way');
  for (let n = 0; n < 60; n++) schedule(alice);
  await homeShowing(alice, /60 scheduled.*And 40 more jobs/s);
  expect(publishes().map(({ status }) => status)).toEqual([429, 200, 200]);

  bot.clock.jumpTo(bot.clock.now() + HOUR);
  schedule(alice);
  chat.openHome(bob);
  await homeShowing(bob, 'Nothing is under way');
  schedule(bob);
  await homeShowing(bob, '1 scheduled');
  expect(chat.homes(alice)).toHaveLength(2);
});
