import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { inviteLink } from '../../adapters/discord/invite.js';
import { manifestLink } from '../../adapters/slack/manifest.js';
import { findExecutable } from '../../src/config/executables.js';
import { loadConfig } from '../../src/config/load.js';
import { runCli } from '../cli/run-cli.js';
import { makeGitProject, newMachine, runDoctor } from '../setup/bench.js';
import { ERRAND, spawnErrand } from '../support/bot-process.js';
import { PLATFORMS, startChat } from '../support/chat.js';
import { APPLICATION } from '../support/discord/world.js';
import { type Scratch, STAND_IN } from '../support/scratch.js';

const [ENTER, DOWN, CTRL_C] = ['\r', '\x1b[B', '\x03'];

/** `errand init` in the project's folder, on a pseudo-terminal that util-linux's `script` provides. */
function guidedInit(scratch: Scratch, env: Record<string, string>) {
  const tool = (name: string) => findExecutable(name, process.env);
  const command = '"$STTY" cols 200 rows 50 && exec node "$MAIN" init';
  const child = spawn(tool('script'), ['--quiet', '--return', '--command', command, '/dev/null'], {
    cwd: scratch.project,
    env: { ...scratch.env, ...env, TERM: 'xterm', LANG: 'C.UTF-8', SHELL: '/bin/sh', STTY: tool('stty'), MAIN: ERRAND },
  });
  const exited = once(child, 'close').then(([code]) => code);
  onTestFinished(() => void child.kill());
  let [output, read] = ['', 0];
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
  });
  return {
    exited,
    screen: () => stripVTControlCharacters(output),
    /** Types once `prompt` is open, which the filled diamond before it shows, and `after` has been said. */
    async answer(prompt: string, keys: string, after = '') {
      const open = new RegExp(`${after}[^]*◆.*${prompt}`);
      await expect.poll(() => stripVTControlCharacters(output.slice(read))).toMatch(open);
      read = output.length;
      child.stdin.write(keys);
    },
  };
}

test('a person is led from nothing to a bot that answers on both platforms, past every slip', async () => {
  const [slack, discord] = [await startChat('slack'), await startChat('discord')];
  const scratch = newMachine();
  makeGitProject(scratch);
  symlinkSync(STAND_IN, join(scratch.env.PATH, 'codex'));
  const { SLACK_API_URL, SLACK_APP_TOKEN, SLACK_BOT_TOKEN } = slack.env;
  const { DISCORD_API_URL, DISCORD_TOKEN } = discord.env;
  const { answer, screen, exited } = guidedInit(scratch, { SLACK_API_URL, DISCORD_API_URL });

  await answer('Which folder', ENTER);
  await answer('Which agent', ENTER);
  await answer('Where should Errand work', ` ${DOWN} ${ENTER}`);
  await answer('App-Level Token', SLACK_BOT_TOKEN + ENTER);
  await answer('App-Level Token', `xapp-revoked${ENTER}`, 'not an app-level token');
  await answer('App-Level Token', SLACK_APP_TOKEN + ENTER, 'Slack refused SLACK_APP_TOKEN');
  await answer('Bot User OAuth Token', `xoxb-revoked${ENTER}`);
  await answer('Bot User OAuth Token', ` ${SLACK_BOT_TOKEN} ${ENTER}`, 'Slack refused SLACK_BOT_TOKEN');
  await answer('Discord bot token', `the-client-secret${ENTER}`);
  await answer('Discord bot token', DISCORD_TOKEN + ENTER, 'Reset Token');
  await answer('Who are the admins', `alice${ENTER}`);
  await answer('Who are the admins', `${slack.users.alice}, ${discord.users.alice}${ENTER}`, 'Give ids');
  await answer('Who else', ENTER);
  await answer('Which channel', ENTER);
  expect(await exited).toBe(0);
  for (const shown of [manifestLink('/errand'), inviteLink(APPLICATION), discord.users.admin, 'a member of #dev']) {
    expect(screen()).toContain(shown);
  }
  for (const token of [SLACK_APP_TOKEN, SLACK_BOT_TOKEN, DISCORD_TOKEN]) expect(screen()).not.toContain(token);
  expect((await runDoctor(scratch)).failed).toEqual([]);

  spawnErrand(scratch);
  for (const chat of [slack, discord]) {
    await chat.connected();
    await chat.postShowing(chat.mention(chat.users.alice, chat.channels.app, 'hello'), 'Echo: hello');
  }
  expect(scratch.runs()[0].cwd).toContain(scratch.state);
});

test('Ctrl-C at the last question leaves nothing', async () => {
  const slack = await startChat('slack');
  const scratch = newMachine();
  const { answer, screen, exited } = guidedInit(scratch, { ...slack.env, ERRAND_ADMINS: slack.users.admin });
  await answer('Which folder', ENTER);
  await answer('Who else', ENTER);
  await answer('Which channel', CTRL_C);
  expect([await exited, existsSync(scratch.state)]).toEqual([130, false]);
  expect(screen()).toContain('Nothing was written');
});

test('a platform can be given up half-way', async () => {
  const { SLACK_API_URL, SLACK_APP_TOKEN } = (await startChat('slack')).env;
  const scratch = newMachine();
  const { answer, exited } = guidedInit(scratch, { SLACK_API_URL });
  await answer('Which folder', ENTER);
  await answer('Where should Errand work', ` ${ENTER}`);
  await answer('App-Level Token', SLACK_APP_TOKEN + ENTER);
  await answer('Bot User OAuth Token', ENTER);
  expect(await exited).toBe(0);
  expect(loadConfig({ cwd: scratch.root, env: scratch.env }).slack).toBeNull();
});

test.each(PLATFORMS)('unattended, %s: bad tokens write nothing, and good ones a bot that answers', async (name) => {
  const chat = await startChat(name);
  const scratch = newMachine();
  const init = (env) => runCli(scratch, ['init', '--project=app', `--allow=${chat.users.alice}`], { env });
  for (const variable of Object.keys(chat.env).filter((each) => each.endsWith('_TOKEN'))) {
    const { code, stderr } = await init({ ...chat.env, [variable]: `${chat.env[variable]}-old` });
    expect([code, existsSync(scratch.state)]).toEqual([1, false]);
    expect(stderr).toMatch(new RegExp(`^${variable}: .*(refused|does not accept)`));
  }
  expect(await init(chat.env)).toMatchObject({ code: 0, stderr: '' });

  spawnErrand(scratch);
  await chat.connected();
  await chat.postShowing(chat.mention(chat.users.alice, chat.channels.app, 'hello'), 'Echo: hello');
});
