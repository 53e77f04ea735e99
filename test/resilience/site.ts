import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { onTestFinished } from 'vitest';
import { processTable } from '../../src/executor/process-table.js';
import { until } from '../support/bot.js';
import { spawnErrand } from '../support/bot-process.js';
import { chatEnv, type PlatformName, startChat } from '../support/chat.js';
import { createScratch } from '../support/scratch.js';

/** Adds a line to the file `tally` each time it runs, and lasts until the file `release` exists. */
export const deploy = (before = '') => ({
  run: [
    'sh',
    '-c',
    `${before}\necho ran >> tally; echo "Step one"; until [ -e release ]; do sleep 0.05; done; echo Shipped`,
  ],
});

export type Site = Awaited<ReturnType<typeof createSite>>;

/** A state folder and loopback platforms that outlive the built bots which are started and killed on them. */
export async function createSite(platforms: readonly PlatformName[], settings = {}, env: Record<string, string> = {}) {
  const chats = [];
  for (const name of platforms) chats.push(await startChat(name));
  const scratch = createScratch();
  scratch.file('errand.yaml', JSON.stringify(settings));
  const variables = { ...chatEnv(...chats), ERRAND_HOME: scratch.state, ...env };

  /** Everything that this site's bots have started and that is still alive, known by its home folder. */
  const processes = (): number[] =>
    processTable
      .list()
      .filter((row) => processTable.variable(row, 'HOME') === (env.HOME ?? scratch.env.HOME))
      .map(({ pid }) => pid)
      .filter((pid) => pid !== site.bot?.child.pid);
  onTestFinished(() => {
    for (const pid of processes()) killIfAlive(pid);
  });

  function rows(sql: string) {
    const db = new Sqlite(join(scratch.state, 'errand.db'), { readonly: true });
    try {
      return db.prepare(sql).all();
    } finally {
      db.close();
    }
  }

  const site = {
    chats,
    chat: chats[0],
    scratch,
    variables,
    processes,
    rows,
    bot: null as ReturnType<typeof spawnErrand>,
    /** Oldest first. */
    jobs: () => rows('SELECT * FROM jobs ORDER BY seq'),
    /** Alice mentions the bot in #app. */
    ask: (text: string, chat = chats[0]) => chat.mention(chat.users.alice, chat.channels.app, text),
    launch() {
      site.bot = spawnErrand(scratch, variables);
      return site.bot;
    },
    async start() {
      const bot = site.launch();
      for (const name of platforms) await bot.prints(`Connected to ${name}`, 'stderr');
      for (const chat of chats) await chat.connected();
      return bot;
    },
    kill: () => site.bot.stop('SIGKILL'),
    /** Resolves once everything that was received is handled, and everything that it caused is delivered. */
    quiet: () =>
      until(() => rows('SELECT id FROM inbox WHERE incoming IS NOT NULL UNION SELECT id FROM outbox').length === 0),
    /** The lines of the file to which scripts add one each time they run. */
    tally() {
      const path = join(scratch.project, 'tally');
      return existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
    },
    release: () => scratch.file('app/release', ''),
  };
  return site;
}

function killIfAlive(pid: number) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
