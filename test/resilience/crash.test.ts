import { spawn } from 'node:child_process';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isAlive } from '../attempt/workbench.js';
import { until } from '../support/bot.js';
import { PLATFORMS } from '../support/chat.js';
import { createSite, deploy, type Site } from './site.js';

const logOf = (site: Site, job = site.jobs()[0]) => join(site.scratch.state, 'jobs', `${job.id}.jsonl`);
const logged = (site: Site, text: string) =>
  until(() => site.jobs().some((job) => readFileSync(logOf(site, job), 'utf8').includes(text)));

describe.each(PLATFORMS)('after kill -9, on %s', (platform) => {
  test('an agent loses its processes, and continues its session on the same card, past a torn log line', async () => {
    const site = await createSite([platform]);
    const { chat, scratch } = site;
    await site.start();
    const file = join(scratch.root, 'growing');
    const thread = site.ask(`[append ${file}] [say Carried on]`);
    const card = await chat.cardShowing(thread, 'Running');
    await logged(site, 'append-to');
    const tool = await until(() => existsSync(file) && Number.parseInt(readFileSync(file, 'utf8'), 10));
    await site.kill();
    expect([tool, scratch.runs()[0].pid].map(isAlive)).toEqual([true, true]);
    appendFileSync(logOf(site), '{"timestamp":"2027-03-01T12:00:00.000Z","type":"assis');

    await site.start();
    await chat.postShowing(thread, 'Carried on');
    expect(site.processes()).toEqual([]);
    await chat.cardShowing(thread, /Done.*went down during this job.*1 of 3/s);
    expect(chat.cards(thread)).toMatchObject([{ id: card.id }]);
    const [first, second] = scratch.runs();
    expect(second).toMatchObject({ resumed: true, session: first.session });
    expect(second.prompt).toContain('You were interrupted');
    expect(readFileSync(logOf(site), 'utf8')).toContain('"type":"assis\n{"timestamp"');
    chat.say(chat.users.alice, thread.channel, 'logs', thread.thread);
    await chat.postShowing(thread, /append-to.*Carried on/s);
  });

  test('a command is orphaned with its partial output, and runs again only on Retry', async () => {
    const site = await createSite([platform], { commands: { deploy: deploy('trap "" TERM PIPE') } });
    const { chat } = site;
    await site.start();
    const thread = site.ask('run deploy');
    await logged(site, 'Step one');
    await site.kill();
    expect(site.processes()).not.toEqual([]);

    await site.start();
    await chat.postShowing(thread, /not run again.*Step one/s);
    expect(site.processes()).toEqual([]);
    const card = await chat.cardShowing(thread, /Failed.*orphaned/s);
    expect(card.buttons).toEqual(['Retry']);
    expect(site.tally()).toHaveLength(1);

    site.release();
    await chat.click(chat.users.alice, card, 'Retry');
    await chat.postShowing(thread, 'Shipped');
    expect(site.tally()).toHaveLength(2);
  });

  test('jobs keep their place and time, stopped ones stay stopped, and old buttons work', async () => {
    const commands = { deploy: { run: ['echo', 'Shipped'], confirm: true }, test: { run: ['echo', '12 passed'] } };
    const site = await createSite([platform], {
      commands,
      defaults: { agent: 'claude' },
      agents: { other: { driver: 'claude', command: 'claude' } },
    });
    const { chat, ask, scratch } = site;
    const { alice } = chat.users;
    await site.start();
    const cardOf = async (text: string, showing: string) => {
      const thread = ask(text);
      return { thread, card: await chat.cardShowing(thread, showing) };
    };
    await cardOf('timeout=1s [hang]', 'Failed');
    const scheduled = await cardOf('in 2h run test', 'Scheduled');
    const dropped = await cardOf('in 3h run test', 'Scheduled');
    await chat.click(alice, dropped.card, 'Cancel');
    const unconfirmed = await cardOf('run deploy', 'Awaiting confirmation');
    const limited = await cardOf('agent=other [limit 3600] [say Back]', 'Rate limited');
    const gate = scratch.gate();
    await cardOf(`${gate.wait} [say First]`, 'Running');
    await logged(site, 'wait-for');
    await cardOf('second', 'Queued');
    const third = await cardOf('third', 'Queued');
    const resting = () => site.jobs().slice(0, 5);
    const before = resting();
    await site.kill();

    gate.open();
    await site.start();
    await chat.postShowing(third.thread, 'Echo: third');
    expect(scratch.runs().slice(-3)).toMatchObject([{ resumed: true }, { prompt: 'second' }, { prompt: 'third' }]);
    expect(resting()).toEqual(before);
    for (const [{ thread, card }, label, answer] of [
      [scheduled, 'Run now', '12 passed'],
      [unconfirmed, 'Confirm', 'Shipped'],
      [limited, 'Resume', 'Back'],
    ]) {
      await chat.click(alice, card, label);
      await chat.postShowing(thread, answer);
    }
  });
});

describe('after kill -9', () => {
  test('an agent job continues three times, and no more', async () => {
    const site = await createSite(['slack']);
    const { chat, scratch } = site;
    await site.start();
    const thread = site.ask(scratch.gate().wait);
    for (const run of [1, 2, 3, 4]) {
      await until(() => site.jobs()[0]?.session_id && scratch.runs().length === run);
      await site.kill();
      await site.start();
    }
    await chat.postShowing(thread, 'went down 4 times');
    expect((await chat.cardShowing(thread, 'orphaned')).buttons).toEqual(['Resume', 'Retry']);
    expect(scratch.runs()).toHaveLength(4);
    expect(site.processes()).toEqual([]);
  });

  test('an agent that had made no session is orphaned', async () => {
    const site = await createSite(['slack'], { agents: { claude: { command: './mute' } } });
    appendFileSync(join(site.scratch.root, 'mute'), '#!/bin/sh\necho ran >> tally\nexec sleep 600\n', { mode: 0o755 });
    await site.start();
    const thread = site.ask('anything');
    await until(() => site.tally().length);
    await site.kill();
    await site.start();
    expect((await site.chat.cardShowing(thread, 'orphaned')).buttons).toEqual(['Retry']);
    expect(site.tally()).toHaveLength(1);
    expect(site.processes()).toEqual([]);
  });

  test('a job that was being stopped is cancelled', async () => {
    const site = await createSite(['slack'], { commands: { deploy: deploy('trap "" TERM') } });
    const { chat } = site;
    await site.start();
    const thread = site.ask('run deploy');
    await until(() => site.tally().length);
    await chat.click(chat.users.alice, await chat.cardShowing(thread, 'Running'), 'Cancel');
    await chat.cardShowing(thread, 'Stopping');
    await site.kill();
    await site.start();
    await chat.cardShowing(thread, 'Cancelled');
    expect(site.processes()).toEqual([]);
  });

  test('a process that has reused the pid of an attempt is left alone', async () => {
    const site = await createSite(['slack'], { commands: { deploy: deploy('trap "" PIPE') } });
    await site.start();
    const thread = site.ask('run deploy');
    await logged(site, 'Step one');
    await site.kill();
    const unrelated = spawn('/bin/sleep', ['600'], { detached: true, env: {} });
    onTestFinished(() => void unrelated.kill());
    const db = new Sqlite(join(site.scratch.state, 'errand.db'));
    db.prepare('UPDATE attempts SET pid = ?').run(unrelated.pid);
    db.close();

    await site.start();
    await site.chat.cardShowing(thread, 'orphaned');
    expect(isAlive(unrelated.pid)).toBe(true);
    expect(site.processes()).toEqual([]);
  });
});
