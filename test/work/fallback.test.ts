import { describe, expect, test } from 'vitest';
import { startTestBot } from '../support/bot.js';
import { PLATFORMS, startChatBot } from '../support/chat.js';

const agents = (claude = {}, spare = {}) => ({
  claude: { fallback: 'spare', model: 'opus', env: { STAND_IN_NAME: 'claude' }, ...claude },
  spare: { driver: 'claude', env: { STAND_IN_NAME: 'spare' }, ...spare },
});

describe.each(PLATFORMS)('on %s', (platform) => {
  test('a limited job continues with the fallback, which is told of the progress, and so do its follow-ups', async () => {
    const { chat, bot, alice, ask, reply } = await startChatBot(platform, { settings: { agents: agents() } });
    const notes = bot.scratch.file('notes', 'Renamed half of the files');
    const thread = ask(
      `rename them [as claude] [answer-file ${notes}] [limit 18000] [as spare] [say Renamed the rest]`,
    );
    const card = await chat.cardShowing(thread, 'Rate limited');
    expect(card.buttons).toEqual(['Resume', 'Continue with spare', 'Cancel']);
    reply(thread, 'then tidy up');
    await expect.poll(() => bot.jobs()[1]?.status).toBe('rate_limited');

    await chat.click(alice, card, 'Continue with spare');
    await chat.postShowing(thread, 'spare took over from claude');
    await chat.postShowing(thread, 'Echo: then tidy up');
    const [, takeover, followUp] = bot.scratch.runs();
    expect(takeover).toMatchObject({
      resumed: false,
      prompt: expect.stringMatching(/taking over.*Renamed half of the files.*rename them/s),
    });
    expect(takeover.argv).not.toContain('opus');
    expect(followUp).toMatchObject({ session: takeover.session, env: { STAND_IN_NAME: 'spare' } });
    expect(bot.jobs()[0]).toMatchObject({ agent: 'spare', summary: 'Renamed the rest', cost_usd: 0.02 });
    expect(chat.cards(thread)).toHaveLength(2);
  });
});

test('with auto_fallback it happens by itself, also for jobs that only meet the hold', async () => {
  const bot = await startTestBot({ settings: { agents: agents({ auto_fallback: true }) } });
  const first = await bot.reaches(
    bot.submit('[as claude] [limit 3600] [as spare] [say Done]', { agent: 'claude' }),
    'done',
  );
  expect(await bot.reaches(bot.submit('next', { agent: 'claude' }), 'done')).toMatchObject({
    agent: 'spare',
    attempts: 1,
  });
  expect(first).toMatchObject({ agent: 'spare', attempts: 2 });
});

test('two agents that fall back on each other do not pass a job back and forth', async () => {
  const bot = await startTestBot({
    settings: { agents: agents({ auto_fallback: true }, { fallback: 'claude', auto_fallback: true }) },
  });
  const { id } = bot.submit('[limit 3600]', { agent: 'claude' });
  await expect.poll(() => bot.job(id)).toMatchObject({ status: 'rate_limited', agent: 'spare', attempts: 2 });
});
