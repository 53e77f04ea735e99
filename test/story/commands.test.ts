import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { until } from '../support/bot.js';
import { PLATFORMS, startChatBot } from '../support/chat.js';
import { createScratch, script } from '../support/scratch.js';

const deploy = {
  run: script('console.log("deployed to " + process.argv[1])', '{target}'),
  args: { target: ['staging', 'prod'] },
};

describe.each(PLATFORMS)('on %s', (platform) => {
  test('status, logs and jobs describe a job', async () => {
    const { chat, bot, alice, ask, reply } = await startChatBot(platform);
    const thread = ask('task=T-1 [say All good]');
    await chat.postShowing(thread, 'All good');
    await chat.cardShowing(ask('[error The build is broken]'), 'Failed');
    const [good, bad] = bot.jobs().map(({ id }) => id.slice(-6));

    reply(thread, 'logs');
    await chat.postShowing(thread, 'assistant: All good');
    await chat.slash(alice, chat.channels.dev, `status ${bad}`);
    expect((await chat.whisperShowing(alice, 'Failed')).buttons).toEqual(['Resume', 'Retry']);
    for (const [filter, shown, hidden] of [
      ['completed', good, bad],
      ['status=failed mine', bad, good],
      ['task=T-1', good, bad],
    ]) {
      const list = await chat.postShowing(ask(`jobs ${filter}`), shown);
      expect(list.text).not.toContain(hidden);
    }
    expect(bot.jobs()).toHaveLength(2);
  });

  test('help names every command, also for a bare mention', async () => {
    const { chat, ask } = await startChatBot(platform);
    const thread = ask('');
    await chat.postShowing(thread, 'Agents: claude');
    const text = chat
      .posts(thread)
      .map((message) => message.text)
      .join('\n');
    for (const usage of ['ask <prompt>', 'at <time> <request>', 'cancel [job]', 'quota']) expect(text).toContain(usage);
  });

  test('a near miss starts nothing until Send as prompt is pressed, once, by its author', async () => {
    const { chat, bot, alice, bob, ask } = await startChatBot(platform);
    const thread = ask('stauts');
    const hint = await chat.postShowing(thread, 'Did you mean "status"?');
    await chat.click(bob, hint, 'Send as prompt');
    await chat.whisperShowing(bob, 'Only whoever wrote');
    expect(bot.jobs()).toEqual([]);

    await chat.click(alice, hint, 'Send as prompt');
    await chat.postShowing(thread, 'Echo: stauts');
    await chat.click(alice, hint, 'Send as prompt');
    await chat.whisperShowing(alice, 'already been sent');
    expect(bot.jobs()).toHaveLength(1);
  });

  test('bad input gets one message with the remedy, and makes no job', async () => {
    const { chat, bot, ask, quiet } = await startChatBot(platform, { settings: { commands: { deploy } } });
    const cases: [string, RegExp][] = [
      ['agent=cluade fix it', /no agent called "cluade".*Did you mean claude/],
      ['agent=codex fix it', /codex is not installed.*@openai\/codex/],
      ['project=web fix it', /no project called "web".*Choose from: app/],
      ['timeout=soon fix it', /not a time limit.*timeout=90s/],
      ['permissions=full fix it', /allows edit at most/],
      ['model=--help fix it', /not a model name/],
      ['session=latest fix it', /not a session id/],
      ['cancel abc123', /no job abc123/],
      ['cancel', /Which job/],
      ['run deploy prd', /prd.*prod/s],
      ['at 2020-01-01 10:00 fix it', /past|passed/],
      ['at 5 fix it', /5am|5pm/],
    ];
    const threads = cases.map(([text]) => ask(text));
    for (const [index, [, message]] of cases.entries()) await chat.postShowing(threads[index], message);
    await quiet();
    expect(threads.map((thread) => chat.inThread(thread).length)).toEqual(cases.map(() => 1));
    expect(bot.jobs()).toEqual([]);
  });

  test('a script with confirm waits for its button, and admins_only refuses others', async () => {
    const commands = { deploy: { ...deploy, confirm: true, admins_only: true } };
    const { chat, bot, alice, admin, ask } = await startChatBot(platform, { settings: { commands } });
    await chat.postShowing(ask('run deploy prod'), 'Only admins may run deploy');

    const thread = chat.mention(admin, chat.channels.app, 'run deploy prod');
    const card = await chat.cardShowing(thread, 'Awaiting confirmation');
    expect((await chat.postShowing(thread, 'press Confirm')).pinged).toEqual([admin]);
    await chat.click(alice, card, 'Confirm');
    await chat.whisperShowing(alice, 'or an admin');
    chat.say(admin, thread.channel, 'resume', thread.thread);
    await chat.postShowing(thread, 'waiting for a confirmation');
    expect(bot.jobs()).toMatchObject([{ status: 'pending', attempts: 0 }]);

    await chat.click(admin, card, 'Confirm');
    await chat.postShowing(thread, 'deployed to prod');
  });

  test('Run now starts a scheduled job early, and cancel calls one off', async () => {
    const { chat, bot, alice, ask, reply } = await startChatBot(platform);
    const early = ask('in 90 min write the notes');
    await chat.click(alice, await chat.cardShowing(early, 'Scheduled'), 'Run now');
    await chat.postShowing(early, 'Echo: write the notes');

    const dropped = ask('in 90 min delete the notes');
    await chat.cardShowing(dropped, 'Scheduled');
    reply(dropped, 'Cancel');
    expect((await chat.cardShowing(dropped, 'Cancelled')).buttons).toEqual(['Retry']);
    expect((await chat.postShowing(dropped, 'Cancelled by')).pinged).toEqual([]);
    expect(bot.scratch.runs()).toHaveLength(1);
  });

  test("a channel's jobs run in its project", async () => {
    const scratch = createScratch();
    const site = join(scratch.root, 'site');
    mkdirSync(site);
    const settings = { projects: { app: { path: scratch.project }, site: { path: site, channels: ['#secret'] } } };
    const { chat, alice, ask } = await startChatBot(platform, { scratch, settings });
    await chat.postShowing(chat.mention(alice, chat.channels.secret, 'one'), 'Echo');
    await chat.postShowing(ask('two'), 'Echo');
    await chat.postShowing(ask('three project=site'), 'Echo');
    expect(scratch.runs().map(({ cwd }) => cwd)).toEqual([site, scratch.project, site]);
  });

  test("people can talk in a job's thread, and mute it", async () => {
    const { chat, bot, alice, bob, ask, reply } = await startChatBot(platform);
    const thread = ask('first');
    await chat.postShowing(thread, 'Echo: first');
    chat.say(alice, chat.channels.app, 'not for the bot');
    reply(thread, 'aside: lunch?');
    reply(thread, `${chat.at(bob)} have a look`);
    reply(thread, 'mute');
    reply(thread, 'said while muted');
    chat.mention(alice, thread.channel, 'second', thread.thread);
    reply(thread, 'unmute');
    reply(thread, 'third');
    await chat.postShowing(thread, 'Echo: third');
    expect(bot.jobs().map(({ prompt }) => prompt)).toEqual(['first', 'second', 'third']);
  });

  test('a follow-up sent during a run says what it waits for, and then continues the session', async () => {
    const { chat, bot, ask, reply } = await startChatBot(platform);
    const gate = bot.scratch.gate();
    const thread = ask(gate.wait);
    reply(thread, 'and then this');
    const first = await until(() => bot.jobs()[0]);
    await chat.cardShowing(thread, new RegExp(`Waiting for .?${first.id}`));
    gate.open();
    await chat.postShowing(thread, 'Echo: and then this');
    const [one, two] = bot.scratch.runs();
    expect(two).toMatchObject({ resumed: true, session: one.session });
  });
});
