import { describe, expect, test } from 'vitest';
import { readVerdict } from '../../src/reviews/verdict.js';
import { startTestBot, until } from '../support/bot.js';
import { PLATFORMS, startChatBot } from '../support/chat.js';

const standIn = (name: string) => ({ driver: 'claude', env: { STAND_IN_NAME: name } });
const agents = {
  claude: standIn('claude'),
  first: standIn('first'),
  second: standIn('second'),
  third: standIn('third'),
};
const APPROVE = '[say VERDICT: APPROVED]';
const review = (prompt: string) => ({ prompt, type: 'review' });

test.each([
  ['Fine.\n\nVERDICT: APPROVED', 'approved'],
  ['**Verdict: approved.**\n', 'approved'],
  ['APPROVED', 'approved'],
  ['VERDICT: NOT APPROVED', 'not_approved'],
  ['VERDICT: APPROVED, provided that the test is fixed', 'not_approved'],
  ['VERDICT: APPROVED with nits', 'not_approved'],
  ['Conditionally approved', 'not_approved'],
  ['> VERDICT: APPROVED', 'not_approved'],
  ['VERDICT: APPROVED\n\nOnce the migration is fixed, that is.', 'missing'],
  ['Looks good to me', 'missing'],
  ['', 'missing'],
])('%j is %s', (answer, verdict) => {
  expect(readVerdict(answer)).toBe(verdict);
});

describe.each(PLATFORMS)('on %s', (platform) => {
  test('reviewers run in parallel, read-only, and one table gives their verdicts and the total cost', async () => {
    const { chat, bot, alice, ask, reply, quiet } = await startChatBot(platform, { settings: { agents } });
    const gate = bot.scratch.gate();
    const thread = ask(
      `review agents=first,second,third the parser ${gate.wait} [as first] ${APPROVE} [as second] [say APPROVED if you add a test] [as third] [say Hmm]`,
    );
    await expect.poll(() => bot.scratch.runs()).toHaveLength(3);
    gate.open();

    const table = await chat.postShowing(thread, 'Reviewer');
    expect(table.text).toMatch(
      /first.*✅ APPROVED.*second.*NOT APPROVED.*third.*No verdict.*VERDICT: NOT APPROVED.*\$0\.03/s,
    );
    const [panel, ...members] = bot.jobs();
    expect(members).toMatchObject(
      Array(3).fill({ type: 'review', correlation_id: panel.id, request: { permissions: 'read' } }),
    );
    await quiet();
    expect(chat.messages().flatMap(({ pinged }) => pinged)).toEqual([alice]);
    expect(chat.atHome()).toHaveLength(1);

    reply(thread, 'deal with that');
    await expect
      .poll(() => bot.scratch.runs()[3]?.prompt)
      .toMatch(/From second:\nAPPROVED if you add a test.*deal with that$/s);
  });

  test('with fix=yes the findings are fixed and the review repeats until all approve', async () => {
    const { chat, bot, ask } = await startChatBot(platform, { settings: { agents } });
    const opinion = `${bot.scratch.project}/opinion`;
    bot.scratch.file(
      'app/opinion',
      `Add a test. [as claude] [write opinion VERDICT: APPROVED] [say Added]\nVERDICT: NOT APPROVED`,
    );
    const thread = ask(
      `review agents=first,second fix=yes agent=claude the parser [as first] ${APPROVE} [as second] [answer-file ${opinion}]`,
    );
    expect((await chat.postShowing(thread, 'All approved after 2 rounds')).text).toContain('$0.05');
    expect(bot.jobs().map(({ agent, request }) => `${agent} ${request.permissions}`)).toEqual([
      'null read',
      'first read',
      'second read',
      'claude edit',
      'first read',
      'second read',
    ]);
  });

  test('one Cancel stops all of it', async () => {
    const { chat, bot, alice, ask, quiet } = await startChatBot(platform, { settings: { agents, concurrency: 2 } });
    const thread = ask(
      `review agents=first,second,third fix=yes it [as first] [limit 3600] [as second] [hang] [as third] [hang]`,
    );
    await expect
      .poll(() => bot.jobs().map(({ status }) => status))
      .toEqual(['running', 'rate_limited', 'running', 'running']);
    await chat.click(alice, await chat.cardShowing(thread, /Running.* · second · /), 'Cancel');
    await expect.poll(() => bot.jobs().map(({ status }) => status)).toEqual(Array(4).fill('cancelled'));
    await quiet();
    expect(chat.posts(thread)).toMatchObject([{ text: expect.stringContaining('Cancelled by') }]);
  });

  test('after three rounds the owner is called', async () => {
    const { chat, bot, alice, ask } = await startChatBot(platform, { settings: { agents } });
    const thread = ask('review fix=yes agents=first the parser [say VERDICT: NOT APPROVED]');
    expect((await chat.postShowing(thread, 'Still not approved after 3 rounds')).pinged).toEqual([alice]);
    expect(bot.scratch.runs()).toHaveLength(5);
  });

  test("a single review has a session of its own, and the author's next turn hears its findings", async () => {
    const { chat, bot, ask, reply } = await startChatBot(platform);
    const thread = ask('write it');
    await chat.postShowing(thread, 'Echo: write it');
    reply(thread, 'review your change [say VERDICT: NOT APPROVED]');
    await chat.cardShowing(thread, /❌ NOT APPROVED/);
    reply(thread, 'mend it');
    const [author, reviewer, again] = await until(() => bot.scratch.runs()[2] && bot.scratch.runs());
    expect(reviewer.resumed).toBe(false);
    expect(again).toMatchObject({ session: author.session, prompt: expect.stringMatching(/NOT APPROVED.*mend it$/s) });
  });
});

test('a review survives a limit and a restart, also with one slot', async () => {
  const bot = await startTestBot({ settings: { agents, concurrency: 1 } });
  const gate = bot.scratch.gate();
  const panel = bot.submit(review(`[as first] [limit 3600] ${APPROVE} [as second] ${gate.wait} ${APPROVE}`), {
    reviewers: ['first', 'second'],
  });
  await until(() => bot.jobs()[2]?.state.progressed);
  const restarted = await bot.restart();
  gate.open();
  bot.clock.jumpTo(restarted.jobs()[1].retry_at);
  expect((await restarted.reaches(panel, 'done')).state.verdict).toBe('approved');
});

test('a reviewer that fails is no approval, and a review with none left fails with the cause', async () => {
  const bot = await startTestBot({ settings: { agents } });
  const reviewers = ['first', 'second'];
  const partly = await bot.reaches(
    bot.submit(review(`[as first] ${APPROVE} [as second] [die]`), { reviewers, fix: true }),
    'done',
  );
  expect(partly.summary).toMatch(/second \| ⚠️ No verdict \(error\).*NOT APPROVED/s);
  expect((await bot.reaches(bot.submit(review('[error Not logged in]'), { reviewers }), 'failed')).error).toMatch(
    /No reviewer finished.*Not logged in/s,
  );
  expect(() => bot.submit(review('it'), { reviewers, fix: true, permissions: 'read' })).toThrow('read level');
  expect(() => bot.submit('it', { reviewers })).toThrow('for a review');
});
