import { expect, test } from 'vitest';
import { cardOf } from '../../src/chat/views/card.js';
import { DAY } from '../../src/clock.js';
import { enter } from '../costs/ledger.js';
import { startChatBot } from '../support/chat.js';
import { eventsOf, serve } from '../support/http.js';
import { enrolWorker, startSignedIn } from './visitor.js';

const actionOf = (buttons, label) => buttons.find((button) => button.label === label).action;

test('a job from the form asks for approval with no chat platform, and one press decides', async () => {
  const { bot, get, post } = await startSignedIn();
  const { body: job } = await post('jobs', { prompt: '[ask make deploy]' });
  expect(job.trigger_type).toBe('web');
  await expect.poll(() => get('overview')).toMatchObject({ needing_person: [{ id: job.id, label: 'To approve' }] });

  const { card, questions } = await get(`jobs/${job.id}`);
  expect(card).toEqual(cardOf(bot.core, bot.job(job.id)));
  const press = (label) => post('press', { action: actionOf(questions[0].message.buttons, label) });
  expect(await press('Allow')).toMatchObject({ status: 200, body: { job_id: job.id } });
  expect(await press('Deny')).toMatchObject({ status: 409, body: { error: { message: 'That was already allowed.' } } });
  await bot.reaches(job, 'done');
  expect(await get(`jobs/${job.id}`)).toMatchObject({ questions: [], answer: { text: 'allowed', whole: true } });
});

test('a form that is sent twice and a button that is pressed twice each make one job', async () => {
  const { bot, get, post } = await startSignedIn();
  const submit = () => post('jobs', { prompt: '[error broken]' }, { 'Idempotency-Key': 'form-1' });
  const [{ body: job }] = await Promise.all([submit(), submit()]);
  await bot.reaches(job, 'failed');
  const action = actionOf((await get(`jobs/${job.id}`)).card.buttons, 'Retry');
  const presses = await Promise.all([post('press', { action }), post('press', { action })]);
  expect(presses.map(({ status }) => status).sort()).toEqual([200, 409]);
  expect(bot.jobs().map(({ trigger_type }) => trigger_type)).toEqual(['web', 'web']);
  expect((await post('press', { action: 'constructor:x' })).status).toBe(404);
});

test('a schedule from the form keeps its prompt as written, and has the buttons of chat', async () => {
  const { bot, get, post } = await startSignedIn();
  const prompt = 'except the docs, cancel\nagent=none';
  expect((await post('schedules', { prompt, every: 'Every weekday at 9am' })).status).toBe(200);
  const press = async (label) => post('press', { action: actionOf((await get('schedules'))[0].buttons, label) });
  await press('Pause');
  expect(await get('schedules')).toMatchObject([{ rule: 'weekday at 9am', paused: true }]);
  await press('Run now');
  expect(bot.jobs()).toMatchObject([{ prompt, trigger_type: 'schedule' }]);
  await press('Delete');
  expect(await get('schedules')).toEqual([]);
});

test.each(['', 'so often', 'day at 9am except Sundays', 'day at 9am and more'])(
  '"every %s" is refused',
  async (every) => {
    const { get, post } = await startSignedIn();
    expect((await post('schedules', { prompt: 'tidy up', every })).status).toBe(400);
    expect(await get('schedules')).toEqual([]);
  },
);

test('rows and details are bounded and masked, and an answer is not cut at the summary', async () => {
  const secret = 'a-token-that-must-not-show';
  const { bot, scratch, get } = await startSignedIn({ env: { ERRAND_API_TOKEN: secret } });
  const answer = 'word '.repeat(10_000).trim();
  const job = bot.submit(`${secret} [answer-file ${scratch.file('answer', answer)}] ${'x'.repeat(500_000)}`);
  await bot.reaches(job, 'done');
  const [rows, detail] = [JSON.stringify(await get('jobs')), await get(`jobs/${job.id}`)];
  expect(rows.length).toBeLessThan(2_000);
  expect([detail.prompt.length, detail.answer.text]).toEqual([20_000, answer]);
  expect(rows + JSON.stringify(detail)).not.toContain(secret);
});

test('spend comes by the day, with the budget and the tokens that have no price', async () => {
  const { bot, get } = await startSignedIn({ settings: { budgets: { daily: 20 } } });
  bot.clock.jumpTo(Math.ceil(bot.clock.now() / DAY) * DAY + DAY / 2);
  enter(bot, bot.clock.now() - DAY, 3);
  enter(bot, bot.clock.now(), null);
  expect(await get('spend?days=2')).toMatchObject({
    budgets: { daily: 20 },
    days: [
      { total_usd: 3, unpriced_tokens: 0 },
      { total_usd: 0, unpriced_tokens: 1000 },
    ],
  });
});

test('the API lists the workers', async () => {
  const { bot, api } = await startSignedIn();
  expect(await api.get('/api/workers')).toEqual({ workers: [] });
  enrolWorker(bot, { name: 'build-1' });
  expect(await api.get('/api/workers')).toMatchObject({
    workers: [{ name: 'build-1', agents: ['codex'], projects: ['app'], running: 0, online: true }],
  });
});

test('news names what has changed, and tells of a platform that goes down', async () => {
  const { bot, chat } = await startChatBot('slack');
  const api = await serve(bot);
  await expect.poll(() => api.get('/healthz')).toMatchObject({ status: 'ok' });
  const events = eventsOf(await api.request('/api/web/news'));
  const hear = async (wanted) => {
    while (!wanted((await events.next()).value.data));
  };
  expect((await events.next()).value.data).toMatchObject({ jobs: 'all', agents: [{ name: 'claude' }] });
  const job = await api.submit({ prompt: '[limit 3600]' });
  await hear(({ jobs }) => jobs.includes(job.id));
  await hear(({ agents }) => !agents[0].available);
  await api.call('POST', '/api/commands', { text: 'every 2h tidy up' });
  await hear(({ schedules }) => schedules);
  await api.call('DELETE', `/api/jobs/${job.id}`);
  await api.call('DELETE', `/api/jobs/${job.id}?purge=true`);
  await hear(({ jobs }) => jobs === 'all');
  chat.setDown(true);
  await hear(({ connections }) => connections[0].state === 'connecting');
});
