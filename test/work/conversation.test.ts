import { expect, test } from 'vitest';
import { continueWithFallback } from '../../src/executor/fallback.js';
import { resumeJob, retryJob } from '../../src/jobs/controls.js';
import { ADMIN, until } from '../support/bot.js';
import { startChatBot } from '../support/chat.js';
import { script } from '../support/scratch.js';

const standIn = (name: string, more = {}) => ({ driver: 'claude', env: { STAND_IN_NAME: name }, ...more });
const withFallback = (more = {}) => ({
  claude: standIn('claude', { fallback: 'spare', ...more }),
  spare: standIn('spare'),
});

async function start(settings = {}) {
  const started = await startChatBot('slack', { settings });
  const { bot } = started;
  const nth = (index: number) => until(() => bot.jobs()[index]);
  return { ...started, nth, lastRun: () => bot.scratch.runs().at(-1) };
}

test('a follow-up that was handed to the fallback is not given the first agent’s session', async () => {
  const { bot, ask, reply, nth, lastRun } = await start({ agents: withFallback({ auto_fallback: true }) });
  const gate = bot.scratch.gate();
  const thread = ask(`rename the files ${gate.wait}`);
  const session = await until(() => bot.jobs()[0]?.session_id);
  reply(thread, 'then tidy up');
  const followUp = await nth(1);
  await bot.reaches(bot.submit('[as claude] [limit 18000]', { permissions: 'read' }), 'done');
  expect(bot.job(followUp.id).agent).toBe('spare');

  gate.open();
  await until(() => bot.job(followUp.id).completed_at);
  expect(lastRun().env.STAND_IN_NAME).toBe('spare');
  expect(lastRun().argv).not.toContain(session);
});

test('a fork that the fallback takes over keeps the original’s conversation', async () => {
  const { bot, ask, reply, nth, lastRun } = await start({ agents: withFallback() });
  const thread = ask('design the billing cache');
  await bot.reaches(await nth(0), 'done');
  await bot.reaches(bot.submit('[limit 18000]'), 'rate_limited');
  reply(thread, 'fork try it the other way');
  const fork = await bot.reaches(await nth(2), 'rate_limited');

  await bot.reaches(continueWithFallback(bot.core, fork, ADMIN), 'done');
  expect(lastRun().prompt).toContain('design the billing cache');
});

test('Resume after a later turn says which request to carry on', async () => {
  const { bot, ask, reply, nth, lastRun } = await start();
  const thread = ask('migrate the database [say Started] [error Broke]');
  const failed = await bot.reaches(await nth(0), 'failed');
  reply(thread, 'what went wrong? [say The disk]');
  await bot.reaches(await nth(1), 'done');

  const resumed = resumeJob(bot.core, bot.job(failed.id), ADMIN);
  await until(() => bot.job(resumed.id).completed_at);
  expect(lastRun().prompt).toContain('migrate the database');
});

test('Retry of the request after a review is given the findings again', async () => {
  const { bot, ask, reply, nth, lastRun } = await start({ agents: { one: standIn('one'), two: standIn('two') } });
  const findings = bot.scratch.file('findings', 'The parser leaks.');
  const thread = ask(`review agents=one,two the parser [as one] [answer-file ${findings}]`);
  await bot.reaches(await nth(0), 'done');
  reply(thread, 'agent=one deal with that [error Broke]');
  const failed = await bot.reaches(await nth(3), 'failed');
  expect(lastRun().prompt).toContain('The parser leaks');

  await bot.reaches(retryJob(bot.core, failed, ADMIN), 'failed');
  expect(lastRun().prompt).toContain('The parser leaks');
});

test('a reply under a scheduled job’s answer continues that job', async () => {
  const { bot, ask, reply, nth } = await start();
  const thread = ask('in 2h migrate the database');
  const scheduled = await nth(0);
  reply(thread, 'which tables are there?');
  await bot.reaches(await nth(1), 'done');
  bot.clock.jumpTo(Date.parse(scheduled.scheduled_at));
  const { session_id } = await bot.reaches(scheduled, 'done');

  reply(thread, 'now undo that');
  expect((await nth(2)).session_id).toBe(session_id);
});

test('"resume" under a failed job does not start the thread’s scheduled script', async () => {
  const { bot, ask, reply, nth, quiet } = await start({ commands: { deploy: { run: script('') } } });
  const thread = ask('fix the build [say Started] [error Broke]');
  await bot.reaches(await nth(0), 'failed');
  reply(thread, 'in 8h run deploy');
  const deploy = await nth(1);

  reply(thread, 'resume');
  await until(() => bot.jobs().length > 2 || bot.job(deploy.id).status !== 'scheduled');
  await quiet();
  expect(bot.job(deploy.id).status).toBe('scheduled');
});

test('one agent does not give two of a review’s verdicts', async () => {
  const { bot, ask, nth } = await start({ agents: withFallback({ auto_fallback: true }) });
  ask('review agents=claude,spare the parser [as claude] [limit 18000] [as spare] [say VERDICT: APPROVED]');
  const panel = await nth(0);
  await until(() => bot.job(panel.id).completed_at || bot.jobs().some(({ status }) => status === 'rate_limited'));
  expect(bot.jobs().map(({ agent }) => agent)).toEqual([null, 'claude', 'spare']);
});

test('the fixer is given findings beyond the first 10 KB', async () => {
  const { bot, ask, nth } = await start({ agents: { one: standIn('one') } });
  const text = `${'Fine so far.\n'.repeat(900)}The parser leaks.\nVERDICT: NOT APPROVED`;
  ask(`review agents=one fix=yes agent=claude the parser [as one] [answer-file ${bot.scratch.file('long', text)}]`);
  expect((await nth(2)).prompt.includes('The parser leaks')).toBe(true);
});
