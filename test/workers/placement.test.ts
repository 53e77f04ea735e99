import { readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentQuotas } from '../../src/chat/commands/quota.js';
import { jobFiles } from '../../src/store/job-files.js';
import { chatEnv, startChat } from '../support/chat.js';
import { createScratch } from '../support/scratch.js';
import { makeRepository, withWorktrees } from './bench.js';
import { createNetwork } from './memory-links.js';

test('the bot runs jobs beside its workers, and a session stays where it began', async () => {
  const { startBot, startWorker } = createNetwork();
  const bot = await startBot({ scratch: createScratch(), settings: { concurrency: 1 } });
  await startWorker('one');
  await bot.sees('one');
  const gate = bot.scratch.gate();
  const firsts = [bot.submit(gate.wait), bot.submit(gate.wait)];
  for (const job of firsts) await bot.reaches(job, 'running');
  gate.open();
  for (const [index, worker] of [...[null, 'one'].entries()].reverse()) {
    const first = await bot.reaches(firsts[index], 'done');
    const next = await bot.reaches(bot.submit('More', { session: first.id }), 'done');
    expect([first, next]).toMatchObject([{ worker }, { worker, session_id: first.session_id }]);
  }
});

test('a job that met a limit before it began moves to a free account, and one that had begun waits for its own', async () => {
  const { startBot, startWorker } = createNetwork();
  const bot = await startBot();
  await startWorker('one', { settings: { agents: { claude: { env: { STAND_IN_NAME: 'one' } } } } });
  await bot.sees('one');
  const reading = { permissions: 'read' };
  const gate = bot.scratch.gate();
  const begun = bot.submit(`${gate.wait} [limit 3600]`, reading);
  await bot.shows(begun, { state: { progressed: true } });
  const fresh = bot.submit('[as one] [limit 3600]', reading);
  await bot.reaches(fresh, 'rate_limited');
  const queued = await bot.reaches(bot.submit('Hello'), 'rate_limited');
  gate.open();
  await bot.reaches(begun, 'rate_limited');

  await startWorker('two');
  for (const job of [fresh, queued]) expect(await bot.reaches(job, 'done')).toMatchObject({ worker: 'two' });
  expect(bot.job(begun)).toMatchObject({ status: 'rate_limited', worker: 'one', attempts: 1 });
  expect(agentQuotas(bot.core)).toMatchObject([
    { name: 'claude', account: 'one', available: false },
    { name: 'claude', account: 'two', available: true },
  ]);
});

test('machines that name one account share its limit', async () => {
  const { startBot, startWorker } = createNetwork();
  const bot = await startBot();
  for (const name of ['one', 'two']) await startWorker(name, { settings: { agents: { claude: { account: 'team' } } } });
  await bot.sees('two');
  await bot.reaches(bot.submit('[limit 3600]'), 'rate_limited');
  expect(await bot.reaches(bot.submit('Hello'), 'rate_limited')).toMatchObject({ attempts: 0 });
  expect(agentQuotas(bot.core)).toMatchObject([{ account: 'team', available: false }]);
});

test("a review's members, and its fixer, share one worktree on one worker", async () => {
  const { startBot, startWorker } = createNetwork();
  const agents = { second: { driver: 'claude' } };
  const scratch = createScratch({ agent: false });
  const bot = await startBot({ scratch, settings: { agents, ...withWorktrees(scratch) } });
  for (const name of ['one', 'two']) {
    const machine = createScratch();
    makeRepository(machine);
    await startWorker(name, { scratch: machine, settings: { agents } });
    await bot.sees(name);
  }
  const work = { type: 'review', prompt: '[say VERDICT: NOT APPROVED]' };
  const review = await bot.reaches(bot.submit(work, { reviewers: ['claude', 'second'], fix: true }), 'done');
  const members = bot.core.store.jobs.children(review.id);
  expect(members.map(({ worker, status }) => `${worker} ${status}`)).toEqual(Array(8).fill('one done'));
});

test('a worker removes its idle worktrees, and keeps those that hold work or were used lately', async () => {
  const { startBot, startWorker } = createNetwork();
  const [scratch, machine] = [createScratch({ agent: false }), createScratch()];
  makeRepository(machine);
  const bot = await startBot({ scratch, settings: withWorktrees(scratch) });
  const worker = await startWorker('one', { scratch: machine });
  await bot.sees('one');
  const jobs = ['Hello', '[write b.txt Work]', 'Hello'].map((prompt) => bot.reaches(bot.submit(prompt), 'done'));
  const [idle, changed, recent] = (await Promise.all(jobs)).map(({ request }) => request.workspace.name);
  await worker.drain();
  for (const name of [idle, changed]) utimesSync(join(machine.state, 'worktrees-used', name), 1, 1);

  await startWorker('one', { scratch: machine });
  const kept = [changed, recent].sort();
  await expect.poll(() => readdirSync(join(machine.state, 'worktrees-used')).sort()).toEqual(kept);
  expect(readdirSync(join(machine.state, 'worktrees', 'app')).sort()).toEqual(kept);
});

test('the card says what a job waits for, and starts it afresh elsewhere while its worker is away', async () => {
  const { startBot, startWorker } = createNetwork();
  const chat = await startChat('slack');
  const scratch = createScratch({ agent: false });
  const settings = { defaults: { agent: 'claude' }, ...withWorktrees(scratch) };
  const bot = await startBot({ scratch, settings, env: chatEnv(chat) });
  const [first, second] = [createScratch(), createScratch()];
  for (const machine of [first, second]) makeRepository(machine);
  await chat.connected();
  const { alice, bob } = chat.users;

  const thread = chat.mention(alice, chat.channels.app, '[write old.txt 1] [say The port is 8080]');
  await chat.cardShowing(thread, 'Waiting for a worker: none is online.');
  await startWorker('scripts', { scratch: createScratch({ agent: false }) });
  await chat.cardShowing(thread, 'none that is online has the agent claude with the project app');
  const one = await startWorker('one', { scratch: first });
  await chat.cardShowing(thread, /Done.*app on one/);
  await one.drain();
  await startWorker('two', { scratch: second });

  chat.say(alice, thread.channel, '[write new.txt 2] [say Changed]', thread.thread);
  const card = await chat.cardShowing(thread, /Waiting for one, which holds .* and is away/);
  chat.say(alice, thread.channel, 'And then?', thread.thread);
  await chat.cardShowing(thread, 'which is ahead of it');
  void chat.click(bob, card, 'Start fresh elsewhere');
  await chat.whisperShowing(bob, 'may move');
  void chat.click(alice, card, 'Start fresh elsewhere');
  await chat.postShowing(thread, 'Echo: And then?');

  const [afresh, followUp] = second.runs();
  expect(afresh).toMatchObject({
    resumed: false,
    prompt: expect.stringMatching(/^You are taking over from an agent on another machine.*The port is 8080/s),
  });
  expect(afresh.prompt).not.toContain('usage limit');
  expect(followUp).toMatchObject({ resumed: true, session: afresh.session, cwd: afresh.cwd });
  const [last] = bot.core.store.jobs.list({ limit: 1 });
  expect(readFileSync(jobFiles(scratch.state, last.id).patch, 'utf8')).toContain('new.txt');

  const listing = chat.mention(alice, chat.channels.app, 'workers');
  await chat.postShowing(listing, /one\W+ · away.*two\W+ · online · 0 of 4 running.*Agents: claude\. Projects: app\./s);
});
