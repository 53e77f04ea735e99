import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { until } from '../support/bot.js';
import { PLATFORMS, startChatBot } from '../support/chat.js';
import { script } from '../support/scratch.js';

const numbered = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index));

describe.each(PLATFORMS)('on %s', (platform) => {
  test('all of a 12,000-character answer with a code block arrives, in order', async () => {
    const { chat, bot, alice, ask } = await startChatBot(platform);
    const lines = numbered(300, (index) => `const value${index} = compute(${index}) < 3 && ok;`);
    const answer = `Here it is:\n\n\`\`\`js\n${lines.join('\n')}\n\`\`\`\n\nThat is all.`;
    expect(answer.length).toBeGreaterThan(12_000);
    const thread = ask(`[answer-file ${bot.scratch.file('answer.md', answer)}]`);
    await chat.postShowing(thread, '$0.01');

    const posts = chat.posts(thread);
    expect(posts.flatMap(({ text }) => text.match(/const value.*;/g) ?? [])).toEqual(lines);
    expect(posts.flatMap(({ pinged }) => pinged)).toEqual([alice]);
    const [job] = bot.jobs();
    expect(job.summary).toBe(answer.slice(0, 10_000));
    expect(bot.core.logs.tail(job.id, 10)).toContainEqual(expect.objectContaining({ type: 'assistant', text: answer }));
  });

  test('a very long answer, and long output of a script, come as files', async () => {
    const commands = { count: { run: script('for (let i = 0; i < 2000; i++) console.log("line " + i)') } };
    const { chat, bot, ask } = await startChatBot(platform, { settings: { commands } });
    const answer = numbered(2_000, (index) => `Paragraph ${index} of the report.`).join('\n\n');
    const fileIn = (thread) => until(() => chat.posts(thread).flatMap(({ files }) => files)[0]);

    const report = ask(`[answer-file ${bot.scratch.file('report.md', answer)}]`);
    expect(await fileIn(report)).toEqual({ name: `${bot.jobs()[0].id}.md`, content: answer });
    const counted = ask('run count');
    await chat.postShowing(counted, 'line 1999');
    expect((await fileIn(counted)).content.trim().split('\n')).toHaveLength(2_000);
  });

  test('neither a prompt nor an answer pings anyone', async () => {
    const { chat, bot, alice, bob, ask, quiet } = await startChatBot(platform);
    const loud = `@everyone @here <!channel> <@${bob}> <@&${chat.group}> <!subteam^${chat.group}>`;
    await chat.postShowing(ask(`${loud} [answer-file ${bot.scratch.file('loud.md', loud)}]`), '$0.01');
    await quiet();
    expect(chat.messages().flatMap(({ pinged }) => pinged)).toEqual([alice]);
  });

  test('the agent reads the prompt as it was typed', async () => {
    const { chat, bot, ask } = await startChatBot(platform);
    const prompt = 'why is a < b && c  “odd” —\n\n  see https://x.test/?a=1&b=2';
    await chat.postShowing(ask(`timeout=5m ${prompt}`), '$0.01');
    expect(bot.scratch.runs()[0].prompt).toBe(prompt);
  });

  test('secrets are masked in posts and in logs', async () => {
    const secret = 'c0ffee-s3cret-value-42';
    const { chat, bot, ask, quiet } = await startChatBot(platform, { env: { DEPLOY_TOKEN: secret } });
    await chat.postShowing(ask(`repeat ${secret}`), /Echo: repeat .*redacted/);
    await quiet();
    const [job] = bot.jobs();
    expect(
      JSON.stringify([chat.messages(), job.summary, bot.logged, readFileSync(bot.core.logs.path(job.id), 'utf8')]),
    ).not.toContain(secret);
  });

  test('a job in a channel that the bot is not in continues in a direct message, with the remedy', async () => {
    const { chat, alice } = await startChatBot(platform);
    await chat.slash(alice, chat.channels.closed, 'count the files');
    const direct = () => chat.messages({ channel: chat.dmChannel(alice) }).map(({ text }) => text);
    await expect.poll(direct).toContainEqual(expect.stringContaining('Echo: count the files'));
    expect(direct().filter((text) => text.includes('I cannot post'))).toEqual([
      expect.stringMatching(/invite|permission/i),
    ]);
  });

  test('a job in the home channel gets no summary there', async () => {
    const { chat, alice, quiet } = await startChatBot(platform);
    await chat.postShowing(chat.mention(alice, chat.channels.dev, 'hello'), 'Echo: hello');
    await quiet();
    expect(chat.atHome()).toEqual([]);
  });
});
