import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { until } from '../support/bot.js';
import { ERRAND, spawnErrand } from '../support/bot-process.js';
import { PLATFORMS } from '../support/chat.js';
import { createSite, deploy, type Site } from './site.js';

const STOP_WITHIN_MS = 10_000;

/** As a shell starts it: leading the process group to which the terminal sends Ctrl-C. */
function startInForeground({ scratch, variables }: Site) {
  const options = {
    cwd: scratch.root,
    env: { ...scratch.env, ...variables },
    detached: true,
    stdio: 'ignore',
  } as const;
  const child = spawn(process.execPath, [ERRAND, 'start'], options);
  onTestFinished(() => void child.kill('SIGKILL'));
  return async (signal: string) => {
    process.kill(signal === 'SIGINT' ? -child.pid : child.pid, signal);
    return (await once(child, 'exit'))[0];
  };
}

describe.each(PLATFORMS)('on %s', (platform) => {
  test.each(['SIGTERM', 'SIGINT'])('%s stops agents for later, and orphans a command that goes on', async (signal) => {
    const site = await createSite([platform], { stop_grace: '1s', commands: { deploy: deploy() } });
    const { chat, scratch } = site;
    const stop = startInForeground(site);
    await chat.connected();
    const file = join(scratch.root, 'growing');
    const [agent, command] = [site.ask(`[append ${file}] [say Carried on]`), site.ask('run deploy')];
    await until(() => existsSync(file) && site.tally().length);

    expect(await stop(signal)).toBe(0);
    expect(site.processes()).toEqual([]);
    expect(site.jobs()).toMatchObject([{ status: 'pending' }, { status: 'failed', exit_reason: 'orphaned' }]);
    expect(chat.cards(agent)).toMatchObject([{ text: expect.stringContaining('Interrupted by a restart') }]);
    expect(chat.cards(command)).toMatchObject([{ buttons: ['Retry'] }]);
    expect(chat.posts(command)).toMatchObject([{ text: expect.stringContaining('Step one') }]);

    await site.start();
    await chat.postShowing(agent, 'Carried on');
    expect(scratch.runs()[1]).toMatchObject({ resumed: true, session: scratch.runs()[0].session });
    expect(chat.cards(agent)).toHaveLength(1);
    expect(site.tally()).toHaveLength(1);
  });

  test('a command may finish within its grace, and a request made meanwhile waits for the next start', async () => {
    const site = await createSite([platform], { stop_grace: '1m', commands: { deploy: deploy() } });
    const bot = await site.start();
    const thread = site.ask('run deploy');
    await until(() => site.tally().length);
    const stopped = bot.stop();
    await bot.prints('Stopping', 'stderr');
    const late = site.ask('one more thing');
    site.release();
    expect(await stopped).toBe(0);
    expect(site.jobs()).toMatchObject([{ status: 'done' }]);
    expect(site.chat.posts(thread)).toMatchObject([{ text: expect.stringContaining('Shipped') }]);

    await site.start();
    await site.chat.postShowing(late, 'Echo: one more thing');
  });
});

test('a stop keeps its deadline though both platforms hang and a command ignores SIGTERM', async () => {
  const site = await createSite(PLATFORMS, { commands: { deploy: deploy('trap "" TERM') } });
  const [slack, discord] = site.chats;
  const bot = await site.start();
  const gate = site.scratch.gate();
  const [command, agent] = [site.ask('run deploy', slack), site.ask(gate.wait, discord)];
  await Promise.all([slack.cardShowing(command, 'Running'), discord.cardShowing(agent, 'Running')]);
  await until(() => site.tally().length);
  slack.silent.add('chat.postMessage').add('chat.update');
  discord.settings.silent = true;
  discord.gateway.freezeSockets();

  const began = performance.now();
  expect(await bot.stop()).toBe(0);
  expect(performance.now() - began).toBeLessThan(STOP_WITHIN_MS);
  expect(site.processes()).toEqual([]);

  slack.silent.clear();
  discord.settings.silent = false;
  gate.open();
  await site.start();
  await slack.cardShowing(command, 'orphaned');
  await discord.cardShowing(agent, 'Done');
  await site.quiet();
  expect([slack.posts(command).length, discord.posts(agent).length]).toEqual([1, 1]);
});

test('a second bot on the state folder is refused, and the first goes on undisturbed', async () => {
  const site = await createSite(['slack']);
  await site.start();
  const gate = site.scratch.gate();
  const thread = site.ask(`${gate.wait} [say Undisturbed]`);
  await until(() => site.scratch.runs().length);

  const second = spawnErrand(site.scratch, site.variables);
  expect(await second.exited).toBe(1);
  expect(second.printed.stderr).toMatch(/^Another Errand is using .*ERRAND_HOME\.\n$/);
  gate.open();
  await site.chat.postShowing(thread, 'Undisturbed');
  expect(site.jobs()).toMatchObject([{ attempts: 1 }]);
});
