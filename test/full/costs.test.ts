import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { LIST_PRICES } from '../../src/costs/list-prices.js';
import { costReport } from '../../src/costs/report.js';
import { startChatBot } from '../support/chat.js';
import { type Cli, pinnedCli, startModelServer } from '../support/model-server.js';
import { createScratch } from '../support/scratch.js';
import { createTestClock } from '../support/test-clock.js';

// What one reply of the model server costs: 1,000 tokens in, 200 from the cache and 50 out.
const CLIS = {
  claude: { model: 'claude-opus-5-5', usd: 0.00504 },
  codex: { model: 'gpt-6.2-sol', usd: 0.00252 },
  // It is left to choose.
  gemini: { model: undefined, usd: 0.0009525 },
};

async function startWith(cli: Cli, settings = {}) {
  const server = await startModelServer();
  const { command, env, home } = pinnedCli(cli, server);
  onTestFinished(async () => {
    await server.close();
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  });
  const started = await startChatBot('slack', {
    scratch: createScratch({ agent: false }),
    clock: createTestClock('2027-03-10T12:00:00Z'),
    env,
    settings: { agents: { [cli]: { command, model: CLIS[cli].model } }, defaults: { agent: cli }, ...settings },
  });
  return { ...started, server };
}

test.each(['claude', 'codex'] as const)(
  'with %s, a run, a follow-up and a retry add up to what was served',
  async (cli) => {
    const { chat, bot, server, ask, reply, alice } = await startWith(cli);
    server.script({ shell: 'echo one' }, { say: 'First answer.' });
    const thread = ask('look around');
    const first = await chat.postShowing(thread, 'First answer.');
    expect(first.text).toContain(cli === 'claude' ? '· $0.01 ·' : '· ~$0.005 ·');
    expect(first.text.includes('notional')).toBe(cli === 'claude');

    server.script({ shell: 'echo two' }, { status: 400, message: 'Your credit balance is too low' });
    reply(thread, 'and then?');
    const failed = await chat.cardShowing(thread, 'Failed');
    server.script({ shell: 'echo three' }, { shell: 'echo four' }, { say: 'Second answer.' });
    await chat.click(alice, failed, 'Retry');
    await chat.postShowing(thread, 'Second answer.');

    const { usd } = CLIS[cli];
    expect(server.served.replies).toBe(6);
    expect(bot.jobs().map((job) => job.cost_usd)).toEqual([2, 1, 3].map((replies) => expect.closeTo(replies * usd, 9)));
    expect(costReport(bot.core)).toMatchObject({ total_usd: expect.closeTo(6 * usd, 9), tokens: server.served.tokens });
  },
);

test('where Gemini chooses its own model, the choosing and the work each have their price', async () => {
  const { bot, server } = await startWith('gemini');
  server.script({ shell: 'echo one' }, { say: 'Answer.' });
  const choosing = 0.000431;
  expect(await bot.reaches(bot.submit('look around'), 'done')).toMatchObject({
    model: 'gemini-3.8-flash',
    cost_estimated: true,
    cost_usd: expect.closeTo(choosing + 2 * CLIS.gemini.usd, 9),
  });
});

test('where Gemini chooses its own model, it is stopped at its cap too', async () => {
  const { bot, server } = await startWith('gemini', { budgets: { per_job: 2.5 * CLIS.gemini.usd } });
  server.script(...Array.from({ length: 20 }, (_, index) => ({ shell: `echo ${index}` })), { hang: true });
  const job = await bot.reaches(bot.submit('keep going'), 'failed');
  expect(job).toMatchObject({ exit_reason: 'budget', model: 'gemini-3.8-flash' });
});

test.each(['claude', 'codex'] as const)('%s is stopped at its cap, and Resume gives it as much again', async (cli) => {
  const { usd } = CLIS[cli];
  const { chat, bot, server, ask, alice } = await startWith(cli, { budgets: { per_job: 2.5 * usd } });
  server.script(...Array.from({ length: 20 }, (_, index) => ({ shell: `sleep 2; echo ${index}` })));
  const thread = ask('permissions=read keep going');
  const card = await chat.cardShowing(thread, 'It has reached its budget');
  expect(card.buttons).toEqual(['Resume', 'Retry', 'Run anyway']);
  const [job] = bot.jobs();
  expect(job).toMatchObject({ exit_reason: 'budget', tokens: server.served.tokens });
  expect(job.cost_usd).toBeCloseTo(3 * usd, 9);

  await chat.click(alice, card, 'Resume');
  await expect.poll(() => bot.jobs()[1]).toMatchObject({ exit_reason: 'budget', cost_usd: expect.closeTo(3 * usd, 9) });
  expect(costReport(bot.core).tokens).toEqual(server.served.tokens);
});

test('the table agrees with what Claude Code charges for each of its models', async () => {
  const { bot } = await startWith('claude');
  const models = Object.entries(LIST_PRICES).filter(([model]) => model.startsWith('claude-'));
  for (const [model, price] of models) {
    const job = await bot.reaches(bot.submit('hello', { model }), 'done');
    const usd = (1000 * price.input + 200 * price.cache_read + 50 * price.output) / 1e6;
    expect.soft(job).toMatchObject({ model, cost_estimated: false, cost_usd: expect.closeTo(usd, 8) });
  }
});
