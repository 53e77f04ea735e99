import { rmSync } from 'node:fs';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { cliJson } from '../cli/run-cli.js';
import { chatEnv, startChat } from '../support/chat.js';
import { spawnApiBot } from '../support/http.js';
import { pinnedCli, startModelServer } from '../support/model-server.js';
import { createScratch } from '../support/scratch.js';

test('a session of the real Claude Code goes from a terminal into a thread, and back', async () => {
  const [chat, model] = [await startChat('slack'), await startModelServer()];
  const claude = pinnedCli('claude', model);
  onTestFinished(async () => {
    await model.close();
    rmSync(claude.home, { recursive: true, force: true });
  });
  const scratch = createScratch({ agent: false });
  const terminal = execa({ env: claude.env, extendEnv: false, stdin: 'ignore' });
  model.script({ say: 'Noted.' }, { say: 'It was plum.' }, { say: 'Still plum.' }, { say: 'Plum, as in the thread.' });
  const began = await terminal({ cwd: scratch.project })(claude.command, [
    '-p',
    'remember plum',
    '--output-format',
    'json',
  ]);
  const { session_id } = JSON.parse(began.stdout);

  scratch.file('errand.yaml', JSON.stringify({ agents: { claude: { command: claude.command } } }));
  await spawnApiBot(scratch, { ...claude.env, ...chatEnv(chat), ERRAND_HOME: scratch.state });
  await chat.connected();
  const { alice } = chat.users;
  const thread = chat.mention(alice, chat.channels.app, `session=${session_id} which fruit?`);
  await chat.postShowing(thread, 'It was plum.');
  chat.say(alice, thread.channel, 'are you sure?', thread.thread);
  await chat.postShowing(thread, 'Still plum.');
  expect(model.requests[2].body).toMatch(/remember plum.*Noted.*which fruit.*are you sure/s);

  chat.say(alice, thread.channel, 'status', thread.thread);
  await expect.poll(() => chat.inThread(thread).at(-1).text).toContain(`--resume ${session_id}`);
  const [{ id }] = (await cliJson(scratch, 'jobs')).jobs;
  const { open_command } = await cliJson(scratch, 'status', id);
  const back = await terminal({ cwd: scratch.root })('sh', ['-c', `${open_command} -p 'and here?'`]);
  expect(back.stdout).toBe('Plum, as in the thread.');
  expect(model.requests[3].body).toMatch(/remember plum.*are you sure.*Still plum.*and here/s);

  const again = await cliJson(scratch, 'ask', `session=${session_id}`, 'once more', '--wait');
  expect(again).toMatchObject({ status: 'done', session_id });
  expect(model.requests[4].body).toMatch(/and here.*once more/s);
});
