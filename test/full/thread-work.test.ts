import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { PNG } from '../attempt/workbench.js';
import { spawnErrand } from '../support/bot-process.js';
import { chatEnv, PLATFORMS, type PlatformName, startChat } from '../support/chat.js';
import { pinnedCli, startModelServer } from '../support/model-server.js';
import { initRepository } from '../support/repository.js';
import { createScratch } from '../support/scratch.js';

/** The built bot and the real Claude Code, on a repository with worktrees. */
async function start(platform: PlatformName) {
  const [chat, model] = [await startChat(platform), await startModelServer()];
  const claude = pinnedCli('claude', model);
  onTestFinished(async () => {
    await model.close();
    rmSync(claude.home, { recursive: true, force: true });
  });
  const scratch = createScratch({ agent: false });
  const git = initRepository(scratch);
  const projects = { app: { path: scratch.project, worktrees: true } };
  scratch.file('errand.yaml', JSON.stringify({ agents: { claude: { command: claude.command } }, projects }));
  spawnErrand(scratch, { ...claude.env, ...chatEnv(chat) });
  await chat.connected();
  return { chat, model, scratch, git };
}

test.each(PLATFORMS)('an image attached on %s reaches the model', async (platform) => {
  const { chat, model } = await start(platform);
  model.script({ say: 'One red pixel.' });
  const text = `${chat.at(chat.botUser)} what is this?`;
  const thread = chat.share(chat.users.alice, chat.channels.app, text, [{ name: 'my shot.png', content: PNG }]);
  await chat.postShowing(thread, 'One red pixel.');
  const blocks = JSON.parse(model.requests[0].body).messages.flatMap(({ content }) => content);
  expect(blocks.filter(({ type }) => type === 'image')).toMatchObject([
    { source: { media_type: 'image/png', data: PNG.toString('base64') } },
  ]);
});

test('two threads edit one file of one repository at once, without touching each other', async () => {
  const { chat, model, scratch, git } = await start('slack');
  const worktrees = () =>
    git('worktree', 'list', '--porcelain')
      .match(/(?<=^worktree ).+/gm)
      .slice(1);
  const notesIn = (folder) => readFileSync(join(folder, 'notes.txt'), 'utf8');
  const bothWrote = () => worktrees().filter((folder) => existsSync(join(folder, 'mine.txt'))).length === 2;

  // Each agent writes, and then keeps reading until the other has written too, which it could not if they took turns.
  const steps = new Map<string, number>();
  const step = ({ userTexts }) => {
    const fruit = /write (apple|pear)/.exec(userTexts.join())[1];
    const taken = steps.get(fruit) ?? 0;
    steps.set(fruit, taken + 1);
    model.script(step);
    const edits = [
      { read: 'notes.txt' },
      { write: 'notes.txt', content: `${fruit}\n` },
      { write: 'mine.txt', content: `${fruit}\n` },
    ];
    return edits[taken] ?? (bothWrote() ? { say: `Wrote ${fruit}.` } : { shell: 'sleep 1' });
  };
  model.script(step);
  const apple = chat.mention(chat.users.alice, chat.channels.app, 'write apple');
  const pear = chat.mention(chat.users.bob, chat.channels.app, 'write pear');
  await chat.postShowing(apple, 'Wrote apple.');
  await chat.postShowing(pear, 'Wrote pear.');

  for (const thread of [apple, pear]) await chat.cardShowing(thread, '2 files changed, +2 −2');
  expect(worktrees().map(notesIn).sort()).toEqual(['apple\n', 'pear\n']);
  expect(notesIn(scratch.project)).toBe('one\ntwo\n');
  expect(git('status', '--porcelain')).toBe('');
});
