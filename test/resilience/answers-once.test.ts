import { describe, expect, test } from 'vitest';
import { until } from '../support/bot.js';
import { type Chat, PLATFORMS, startChatBot } from '../support/chat.js';
import type { Fault } from '../support/fake-chat.js';
import { createSite } from './site.js';

const PARAGRAPHS = Array.from({ length: 150 }, (_, index) => `Paragraph ${index}. ${'word '.repeat(17).trim()}`);
const numbersIn = (messages) => messages.flatMap(({ text }) => text.match(/Paragraph \d+/g) ?? []);
const ALL_NUMBERS = numbersIn(PARAGRAPHS.map((text) => ({ text })));

/** Applies the fault to calls that write: all of them, or the first and then every second one of each kind. */
function spoilWrites(chat: Chat, fault: Fault, every: 1 | 2) {
  const counts = { post: 0, edit: 0, upload: 0 };
  chat.sabotage = ({ kind }) => {
    if (!(kind in counts)) return undefined;
    // An edit has nothing to look for afterwards, so one has to get through.
    return counts[kind]++ % (kind === 'edit' ? 2 : every) === 0 ? fault : undefined;
  };
}

describe.each(PLATFORMS)('on %s', (platform) => {
  test.for([
    ['lost_reply', 1],
    ['server_error', 2],
    ['rate_limit', 2],
  ] as const)(
    'under %s, a root, a card, a long answer and a file each arrive once, in order',
    async ([fault, every]) => {
      const { chat, bot, alice, reply, quiet } = await startChatBot(platform);
      const long = bot.scratch.file('long', PARAGRAPHS.join('\n\n'));
      const huge = bot.scratch.file('huge', 'A line of the report.\n\n'.repeat(1_000));
      spoilWrites(chat, fault, every);
      await chat.slash(alice, chat.channels.dev, `[answer-file ${long}]`);
      const thread = await chat.openedThread(chat.channels.dev);
      await chat.postShowing(thread, 'Paragraph 149');
      reply(thread, `[answer-file ${huge}]`);
      await until(() => bot.jobs()[1]?.status === 'done');
      await quiet();

      expect(chat.atHome()).toHaveLength(1);
      expect(chat.cards(thread).map(({ text }) => /Done/.test(text))).toEqual([true, true]);
      expect(numbersIn(chat.posts(thread))).toEqual(ALL_NUMBERS);
      const [first, ...rest] = chat.inThread(thread);
      const [secondCard, preview, file] = rest.slice(-3);
      expect([first, secondCard]).toEqual(chat.cards(thread));
      expect(preview.text).toContain('in the file below');
      expect(file.files).toMatchObject([{ name: `${bot.jobs()[1].id}.md` }]);
    },
  );

  test('parts of an answer that read the same are not taken for each other', async () => {
    const { chat, bot, ask, quiet } = await startChatBot(platform);
    const same = bot.scratch.file('same', 'The same words again.\n\n'.repeat(650));
    spoilWrites(chat, 'server_error', 2);
    const thread = ask(`[answer-file ${same}]`);
    await chat.postShowing(thread, '✅');
    await quiet();
    expect(chat.posts(thread).flatMap(({ text }) => text.match(/The same words/g) ?? [])).toHaveLength(650);
  });

  test('a crash after each post, before its reply, repeats nothing', { timeout: 150_000 }, async () => {
    const site = await createSite([platform], { commands: { report: { run: ['cat', '../long'] } } });
    const { chat } = site;
    site.scratch.file('long', PARAGRAPHS.join('\n'));
    await site.start();
    let crashes = 0;
    chat.sabotage = ({ kind }) => {
      if (kind !== 'post' && kind !== 'upload') return undefined;
      site.bot.child.kill('SIGKILL');
      crashes++;
      return 'lost_reply';
    };
    await chat.slash(chat.users.alice, chat.channels.dev, 'in 2h run report');
    const restart = async () => {
      await site.bot.exited;
      site.launch();
    };
    // The root, the card and the announcement.
    while (crashes < 3) await restart();
    await site.quiet();
    await site.bot.prints(`Connected to ${platform}`, 'stderr');
    const thread = await chat.openedThread(chat.channels.dev);
    await chat.click(chat.users.alice, chat.cards(thread)[0], 'Run now');
    // The output and the file.
    while (crashes < 5) await restart();
    await site.quiet();
    expect(chat.atHome()).toHaveLength(2);
    expect(chat.inThread(thread)).toMatchObject([
      { text: expect.stringContaining('Done') },
      { text: expect.stringContaining('Paragraph 149') },
      { files: [{ content: expect.stringContaining('Paragraph 0') }] },
    ]);
  });

  test('answers that were due in an outage outlast a crash, and keep their order', async () => {
    const site = await createSite([platform]);
    const { chat } = site;
    await site.start();
    const gate = site.scratch.gate();
    const thread = site.ask(`${gate.wait} [say Paragraph 0]`);
    for (const number of [1, 2]) chat.say(chat.users.alice, thread.channel, `[say Paragraph ${number}]`, thread.thread);
    await until(() => site.jobs().length === 3);
    chat.setDown(true);
    gate.open();
    await until(() => site.jobs().every(({ status }) => status === 'done'));
    await site.kill();
    chat.setDown(false);
    await site.start();
    await site.quiet();
    expect(numbersIn(chat.posts(thread))).toEqual(ALL_NUMBERS.slice(0, 3));
    expect(chat.cards(thread).map(({ text }) => /Done/.test(text))).toEqual([true, true, true]);
  });

  test('progress is merged into few edits, and an edit that cannot be made does not hold up the answer', async () => {
    const { chat, bot, ask } = await startChatBot(platform);
    const gate = bot.scratch.gate();
    const began = Date.now();
    const thread = ask(`[chatter 400 10] ${gate.wait} [say Finished]`);
    await chat.cardShowing(thread, /· Line \d+ of 400/);
    await chat.cardShowing(thread, /· wait-for/);
    const edits = chat.calls.filter(({ kind }) => kind === 'edit');
    expect(edits.length).toBeLessThanOrEqual(1 + (Date.now() - began) / 2_000);

    chat.sabotage = ({ kind }) => (kind === 'edit' ? 'rate_limit' : undefined);
    gate.open();
    await chat.postShowing(thread, 'Finished');
    chat.sabotage = null;
    await chat.cardShowing(thread, 'Done');
  });
});
