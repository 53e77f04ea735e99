import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { FORMAT } from '../../src/store/migrate.js';
import { spawnErrand } from '../support/bot-process.js';
import { startChatBot } from '../support/chat.js';
import { createScratch } from '../support/scratch.js';
import { createTestClock } from '../support/test-clock.js';

const FIXTURE = new URL('../fixtures/format-1', import.meta.url);
const job = (short: string) => `job-2026-12-20-${short}`;
const FIRST_SESSION = '13f6f742-faac-422d-b705-9008063a59d6';
const WAITING_SESSION = '2a5048f4-dea7-4bb6-9d8f-089285b7a94e';

test('a state folder of format 1 opens whole, and its waiting jobs and posts go on', async () => {
  const scratch = createScratch();
  cpSync(FIXTURE, scratch.state, { recursive: true });
  mkdirSync(join(scratch.env.HOME, '.stand-in'));
  const session = { script: [{ name: 'say', text: 'The changelog is written.' }], position: 0, runs: 1, cost: 0.01 };
  writeFileSync(join(scratch.env.HOME, '.stand-in', `${WAITING_SESSION}.json`), JSON.stringify(session));
  const commands = { test: { run: ['echo', '13 passed'] }, deploy: { run: ['echo', 'Shipped'], confirm: true } };
  const clock = createTestClock('2026-12-20T01:35:00Z');
  const { chat, bot, alice, quiet } = await startChatBot('slack', { scratch, clock, settings: { commands } });

  expect(bot.jobs()).toMatchObject([
    { id: job('swtvc1'), status: 'done', summary: 'The race is fixed.', cost_usd: 0.42, user: alice },
    { id: job('48d260'), status: 'done', parent_id: job('swtvc1'), session_id: FIRST_SESSION },
    { id: job('batqk8'), status: 'failed', error: expect.stringContaining('The lockfile is damaged.') },
    { id: job('84lvdq'), status: 'cancelled', exit_reason: 'cancelled' },
    { id: job('x08pk7'), status: 'scheduled', scheduled_at: '2026-12-20T03:29:50.397Z' },
    { id: job('yonhg7'), status: 'pending', state: { unconfirmed: true } },
    { id: job('p6if20'), status: 'rate_limited', retry_at: '2026-12-20T02:29:51.000Z' },
    { id: job('p0arco'), status: 'done', summary: '12 passed' },
  ]);
  expect(bot.core.logs.tail(job('swtvc1'), 10).map(({ text }) => text)).toContain('The race is fixed.');
  const thread = bot.core.store.threads.at('slack', chat.channels.app, '1797730187.894000');
  expect(bot.jobs().filter((each) => each.thread_id === thread.id)).toHaveLength(2);

  const posted = (text: string) => chat.messages({ channel: chat.channels.app }).filter((m) => m.text.includes(text));
  await quiet();
  expect(posted('12 passed')).toHaveLength(1);

  clock.jumpTo('2026-12-20T03:30:00Z');
  expect(await bot.reaches({ id: job('p6if20') }, 'done')).toMatchObject({ attempts: 2, cost_usd: 0.02 });
  expect(scratch.runs()).toMatchObject([{ resumed: true, session: WAITING_SESSION }]);
  await bot.reaches({ id: job('x08pk7') }, 'done');
  await quiet();
  expect(posted('The changelog is written.')).toHaveLength(1);
  expect(posted('13 passed')).toHaveLength(1);
  expect(bot.job(job('yonhg7')).attempts).toBe(0);
});

test.each(['closed', 'crashed'])('a database that a newer version %s on is refused, byte for byte', async (ending) => {
  const [scratch, newer] = [createScratch(), createScratch()];
  cpSync(FIXTURE, newer.state, { recursive: true });
  const db = new Sqlite(join(newer.state, 'errand.db'));
  db.pragma(`user_version = ${FORMAT + 1}`);
  if (ending === 'closed') db.close();
  cpSync(newer.state, scratch.state, { recursive: true });
  db.close();
  const files = ending === 'closed' ? ['errand.db'] : ['errand.db', 'errand.db-wal'];
  const contents = () => files.map((name) => readFileSync(join(scratch.state, name), 'base64'));
  const before = contents();

  const bot = spawnErrand(scratch);
  expect(await bot.exited).toBe(1);
  expect(bot.printed.stderr).toMatch(/from a newer Errand.*Upgrade Errand/);
  expect(contents()).toEqual(before);
});
