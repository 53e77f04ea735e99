import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startTestBot, until } from '../support/bot.js';
import { ERRAND } from '../support/bot-process.js';
import { PLATFORMS } from '../support/chat.js';
import { createSite, type Site } from './site.js';

const PATH = '/usr/bin:/bin';
const works = (command: string, ...args: string[]) => spawnSync(command, args, { env: { PATH } }).status === 0;
const mayMount = works('unshare', '-Urm', 'mount', '-t', 'tmpfs', 'tmpfs', '/mnt');

/** The state folder is a small disk that only this bot sees, so mounting it needs no root and leaves nothing behind. */
function startOnSmallDisk({ scratch, variables }: Site) {
  mkdirSync(scratch.state);
  const script = 'mount -t tmpfs -o size=8m,mode=700 tmpfs "$0" && PATH="$1" exec "$2" "$3" start';
  const args = ['-Urm', 'sh', '-c', script, scratch.state, scratch.env.PATH, process.execPath, ERRAND];
  const env = { ...scratch.env, ...variables, PATH };
  const child = spawn('unshare', args, { cwd: scratch.root, env, stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  const filler = `/proc/${child.pid}/root${scratch.state}/filler`;
  return {
    fill: () => expect(() => writeFileSync(filler, Buffer.alloc(9 * 2 ** 20))).toThrow('ENOSPC'),
    free: () => rmSync(filler),
  };
}

describe.each(PLATFORMS)('on %s', (platform) => {
  test.runIf(mayMount)('a full disk fails jobs with the cause, for as long as it lasts', async () => {
    const site = await createSite([platform]);
    const { chat, scratch } = site;
    const disk = startOnSmallDisk(site);
    await chat.connected();
    const gate = scratch.gate();
    const running = site.ask(`${gate.wait} [chatter 50000] [hang]`);
    await chat.cardShowing(running, 'Running');
    await until(() => scratch.runs().length);
    disk.fill();
    gate.open();
    await chat.postShowing(running, /no space left.*Free some disk space/s);
    await chat.cardShowing(running, 'Failed');

    // Far more than the space that was set aside could record, if it were not used over and over.
    for (let count = 0; count < 12; count++) {
      disk.fill();
      await chat.postShowing(site.ask('[chatter 50000] [hang]'), /Free some disk space/);
    }
    disk.free();
    await chat.postShowing(site.ask('room again'), 'Echo: room again');
  });

  test.runIf(works('prlimit', '--version'))(
    'a store that cannot be written accepts nothing, and recovers',
    async () => {
      const site = await createSite([platform]);
      const { chat, scratch } = site;
      const bot = await site.start();
      const limitFiles = (size: string) => execFileSync('prlimit', [`--pid=${bot.child.pid}`, `--fsize=${size}:`]);
      const gate = scratch.gate();
      const running = site.ask(`${gate.wait} [say More] [hang]`);
      await chat.cardShowing(running, 'Running');
      await until(() => scratch.runs().length);
      limitFiles('0');
      gate.open();
      await until(() => site.processes().length === 0);
      expect(await chat.slash(chat.users.alice, chat.channels.app, 'not now')).toBeNull();
      const early = site.ask('as soon as you can');
      if (platform === 'discord') await chat.whisperShowing(chat.users.alice, 'do not send it again');
      else await bot.prints(/(not acknowledged.*){3}/s, 'stderr');

      limitFiles('unlimited');
      await chat.postShowing(running, 'could not record this job');
      await chat.postShowing(early, 'Echo: as soon as you can');
      expect(site.jobs()).toMatchObject([{ status: 'failed' }, { status: 'done' }]);
    },
  );
});

test.for([
  ['cannot be opened', 'EISDIR', (path) => mkdirSync(path)],
  ['takes no more', 'ENOSPC', (path) => symlinkSync('/dev/full', path)],
])('a log that %s fails its job with the cause, and no other', async ([, cause, spoil], { skip }) => {
  skip(cause === 'ENOSPC' && !existsSync('/dev/full'));
  const bot = await startTestBot();
  const job = bot.submit('[say Hello] [hang]');
  rmSync(bot.core.logs.path(job.id));
  spoil(bot.core.logs.path(job.id));
  expect((await bot.reaches(job, 'failed')).error).toContain(cause);
  await bot.reaches(bot.submit('next'), 'done');
});
