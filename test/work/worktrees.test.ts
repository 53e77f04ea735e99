import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DAY } from '../../src/clock.js';
import { startTestBot, until } from '../support/bot.js';
import { PLATFORMS, type PlatformName, startChatBot } from '../support/chat.js';
import { initRepository } from '../support/repository.js';
import { createScratch, script } from '../support/scratch.js';

const where = script('console.log("in " + process.cwd())');

function withWorktrees() {
  const scratch = createScratch();
  const git = initRepository(scratch);
  const projects = { app: { path: scratch.project, worktrees: true } };
  return {
    scratch,
    git,
    settings: { projects, commands: { where: { run: where }, guarded: { run: where, confirm: true } } },
  };
}

async function start(platform: PlatformName) {
  const { git, ...options } = withWorktrees();
  return { git, ...(await startChatBot(platform, options)) };
}

describe.each(PLATFORMS)('on %s', (platform) => {
  test('two threads edit at once, each in its own worktree, and diff attaches the patch', async () => {
    const { chat, bot, git, ask, reply } = await start(platform);
    const gate = bot.scratch.gate();
    const [one, two] = [
      ask(`[write notes.txt changed] ${gate.wait} [say First]`),
      ask(`[write new.txt added] ${gate.wait} [say Second]`),
    ];
    await expect.poll(() => bot.scratch.runs()).toHaveLength(2);
    gate.open();
    await chat.cardShowing(one, /1 file changed, \+1 −2, on .?errand\//);
    await chat.cardShowing(two, '1 file changed, +1 −0');
    expect(git('status', '--porcelain')).toBe('');

    reply(two, '[write more.txt too] [say Again]');
    await chat.cardShowing(two, '2 files changed');
    reply(two, 'diff');
    const patch = await until(() => chat.posts(two).flatMap(({ files }) => files)[0]);
    expect(patch.name).toMatch(/\.patch$/);
    expect(patch.content).toMatch(/\+too.*\+added/s);
    expect(patch.content).not.toContain('notes.txt');
  });

  test("a script runs in the thread's worktree, unless it is guarded", async () => {
    const { chat, bot, alice, ask, reply } = await start(platform);
    const thread = ask('hello');
    reply(thread, 'run where');
    await chat.postShowing(thread, /in .*worktrees\/app\//);
    reply(thread, 'run guarded');
    await chat.click(alice, await chat.cardShowing(thread, 'Awaiting confirmation'), 'Confirm');
    await chat.postShowing(thread, `in ${bot.scratch.project}`);
  });

  test('Open PR pushes the branch and calls gh', async () => {
    const { chat, bot, git, alice, ask } = await start(platform);
    const remote = join(bot.scratch.root, 'remote.git');
    git('init', '--bare', remote);
    git('remote', 'add', 'origin', remote);
    writeFileSync(
      join(bot.scratch.env.PATH, 'gh'),
      '#!/bin/sh\necho "$@" > "$HOME/gh-call"\necho https://example.com/app/pull/7\n',
      { mode: 0o755 },
    );

    const thread = ask('add the file [write new.txt added]');
    await chat.click(alice, await chat.cardShowing(thread, '1 file changed'), 'Open PR');
    await chat.postShowing(thread, 'https://example.com/app/pull/7');
    expect(git('--git-dir', remote, 'show', `errand/${bot.jobs()[0].id.slice(-6)}:new.txt`)).toBe('added');
    expect(readFileSync(join(bot.scratch.env.HOME, 'gh-call'), 'utf8')).toMatch(/^pr create.*add the file/);
  });

  test('fork branches the session and the worktree into a linked thread, and leaves the original alone', async () => {
    const { chat, bot, alice, bob, ask, reply } = await start(platform);
    const thread = ask('[write plan.txt A]');
    const card = await chat.cardShowing(thread, 'Done');
    await chat.click(bob, card, 'Fork');
    await chat.whisperShowing(bob, 'may fork it');
    const forks = [];
    bot.core.events.on('job:forked', (job) => forks.push(job));

    reply(thread, 'fork try B [write other.txt B]');
    await chat.postShowing(thread, /Forked into a new thread.*Open thread/);
    const root = await until(() => chat.messages({ channel: thread.channel, thread: null })[0]);
    const branch = { channel: thread.channel, thread: root.id };
    await chat.cardShowing(branch, '2 files changed');
    const [original, fork] = bot.jobs();
    expect(forks).toMatchObject([{ id: fork.id, trigger_type: 'fork', forked_from: original.id }]);
    expect(fork.cost_usd).toBe(0.01);

    reply(branch, 'go on with B');
    await chat.postShowing(branch, 'Echo: go on with B');
    reply(thread, 'go on with A');
    await chat.postShowing(thread, 'Echo: go on with A');
    const [first, forked, onB, onA] = bot.scratch.runs();
    expect(forked.forkedFrom).toBe(first.session);
    expect([onB.session, onB.cwd, onA.session, onA.cwd]).toEqual([
      forked.session,
      forked.cwd,
      first.session,
      first.cwd,
    ]);
    expect(existsSync(join(first.cwd, 'other.txt'))).toBe(false);

    await chat.click(alice, card, 'Fork');
    await expect.poll(() => bot.jobs().at(-1)).toMatchObject({ trigger_type: 'fork', status: 'done' });
  });

  test('with no conversation to branch, a message that starts with "fork" is a prompt', async () => {
    const { chat, ask } = await startChatBot(platform);
    await chat.postShowing(ask('fork the repository and add CI'), 'Echo: fork the repository and add CI');
    await chat.postShowing(ask('fork'), 'Which job?');
  });

  test('files that the agent sends are uploaded to the thread', async () => {
    const { chat, ask } = await startChatBot(platform);
    const thread = ask('[send chart.csv a,b] [send notes.md hello]');
    await expect
      .poll(() => chat.posts(thread).flatMap(({ files }) => files))
      .toEqual([
        { name: expect.stringMatching(/chart\.csv$/), content: 'a,b' },
        { name: expect.stringMatching(/notes\.md$/), content: 'hello' },
      ]);
  });
});

test('clean-up takes an idle worktree with nothing in it, and leaves one with work', async () => {
  const bot = await startTestBot(withWorktrees());
  await bot.reaches(bot.submit('[write new.txt mine]'), 'done');
  await bot.reaches(bot.submit('just look'), 'done');
  const [used, clean] = bot.scratch.runs().map(({ cwd }) => cwd);
  bot.clock.jumpTo(Date.now() + 4 * DAY);
  await until(() => !existsSync(clean));
  expect(readFileSync(join(used, 'new.txt'), 'utf8')).toBe('mine');
});
