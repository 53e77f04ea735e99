import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { spawnErrand } from '../support/bot-process.js';
import { chatEnv, PLATFORMS, startChat } from '../support/chat.js';
import { pinnedCli, startModelServer } from '../support/model-server.js';
import { createScratch, script } from '../support/scratch.js';

test.each(PLATFORMS)('the built bot takes the real Claude Code through a five-hour limit on %s', async (platform) => {
  const [chat, model] = [await startChat(platform), await startModelServer()];
  const claude = pinnedCli('claude', model);
  onTestFinished(async () => {
    await model.close();
    rmSync(claude.home, { recursive: true, force: true });
  });
  const scratch = createScratch({ agent: false });
  const commands = { test: { run: script('console.log("12 passed")') } };
  scratch.file('errand.yaml', JSON.stringify({ agents: { claude: { command: claude.command } }, commands }));
  spawnErrand(scratch, {
    ...claude.env,

    ...chatEnv(chat),
  });
  await chat.connected();
  const { alice } = chat.users;

  const reset = Math.ceil(Date.now() / 1000) + 15;
  const fixed = join(scratch.project, 'login.test.js');
  model.script(
    { write: fixed, content: 'await ready;\n' },
    { limitUntil: reset },
    { say: 'The test now waits for the page.' },
  );
  const thread = chat.mention(alice, chat.channels.app, 'fix the flaky login test');
  const limited = await chat.cardShowing(thread, 'Rate limited');
  expect(limited.buttons).toEqual(['Resume', 'Cancel']);
  expect(limited.times).toContain(reset * 1000);
  expect(limited.versions[0]).toContain('Running');

  const answer = await chat.postShowing(thread, 'The test now waits for the page.');
  expect(Date.now()).toBeGreaterThanOrEqual(reset * 1000);
  expect(answer.text).toMatch(/\$0\.\d+ · \d+ turns · <?\d+s/);
  expect(answer.pinged).toEqual([alice]);
  expect((await chat.cardShowing(thread, 'Done')).id).toBe(limited.id);
  await chat.homeShowing(/Done: fix the flaky login test · \$0/);
  expect(readFileSync(fixed, 'utf8')).toBe('await ready;\n');
  expect(model.requests).toHaveLength(3);
  expect(model.requests[2].body).toMatch(/fix the flaky login test.*await ready/s);

  model.script({ say: 'It was a race.' });
  chat.say(alice, thread.channel, 'why did it fail?', thread.thread);
  await chat.postShowing(thread, 'It was a race.');
  expect(model.requests[3].body).toMatch(/The test now waits for the page.*why did it fail/s);

  const scheduled = chat.mention(alice, chat.channels.app, `at ${new Date(Date.now() + 4_000).toISOString()} run test`);
  await chat.homeShowing(/⏰.*run test/);
  await chat.postShowing(scheduled, '12 passed');
});
