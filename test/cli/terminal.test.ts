import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { spawnErrand } from '../support/bot-process.js';
import { chatEnv, PLATFORMS, startChat } from '../support/chat.js';
import { createScratch } from '../support/scratch.js';

test('with no tokens it is a chat with the agent on PATH, with the same cards and buttons', async () => {
  const scratch = createScratch();
  const errand = spawnErrand(scratch);
  await errand.prints('The agent claude bills its own login', 'stderr');
  errand.type('[limit 3600] [say Back again]');
  await errand.prints(/Rate limited.*Continues by itself .*\(in (59m|1h)/s);
  errand.type(/\[(\/\d+) Resume\]/.exec(errand.printed.stdout)[1]);
  await errand.prints(/Back again\n✅ Done · \$0\.01/);

  errand.type('follow up');
  await errand.prints('Echo: follow up');
  errand.type('/new');
  errand.type('start over');
  await errand.prints('Echo: start over');
  expect(scratch.runs().map(({ resumed }) => resumed)).toEqual([false, true, true, false]);
  errand.type('/quit');
  expect(await errand.exited).toBe(0);
});

test('someone with no agent is told how to get one, and the built-in commands work', async () => {
  const scratch = createScratch({ agent: false });
  execFileSync('git', ['init', '--quiet'], { cwd: scratch.project, env: scratch.env });
  writeFileSync(join(scratch.project, 'notes.txt'), '');
  const errand = spawnErrand(scratch);
  errand.type('fix the tests');
  await errand.prints(/No coding agent is installed.*@anthropic-ai\/claude-code/s);
  errand.type('run git status');
  await errand.prints(/notes\.txt.*✅ Done/s);
});

test("an agent's control characters do not reach the terminal", async () => {
  const scratch = createScratch();
  const errand = spawnErrand(scratch);
  errand.type(`[answer-file ${scratch.file('answer', 'before\u001b]0;title\u0007\u001b[2J\rafter')}]`);
  await errand.prints('beforeafter');
});

test('bad configuration names the file, the key and the fix, and exits', async () => {
  const scratch = createScratch();
  scratch.file('errand.yaml', 'concurency: 2\n');
  const errand = spawnErrand(scratch);
  expect(await errand.exited).toBe(1);
  expect(errand.printed.stderr).toMatch(/errand\.yaml.*concurency.*concurrency/s);
  expect(errand.printed.stderr).not.toContain('    at ');
});

test.each(PLATFORMS)('a bad %s token is reported once, and the other platform works', async (bad) => {
  const chats = [await startChat('slack'), await startChat('discord')];
  const good = chats.find((chat) => chat.name !== bad);
  const variable = bad === 'slack' ? 'SLACK_BOT_TOKEN' : 'DISCORD_TOKEN';
  const errand = spawnErrand(createScratch(), { ...chatEnv(...chats), [variable]: 'xoxb-not-the-right-one' });
  await errand.prints(variable, 'stderr');
  await good.connected();
  await good.postShowing(good.mention(good.users.alice, good.channels.app, 'still there?'), 'Echo: still there?');
  expect(errand.printed.stderr.split('\n').filter((line) => line.includes(variable))).toHaveLength(1);
  expect(errand.printed.stderr).not.toContain('not-the-right-one');
});
