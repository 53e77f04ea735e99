import { z } from 'zod';
import { press, recurringRequestSchema, scheduleFromForm } from '../../../src/outside/dashboard/actions.js';
import { formChoices } from '../../../src/outside/dashboard/form-choices.js';
import { jobDetail, jobRows } from '../../../src/outside/dashboard/jobs.js';
import { NewsDesk } from '../../../src/outside/dashboard/news.js';
import { overviewOf, scheduleRows, spendHistory } from '../../../src/outside/dashboard/reports.js';
import { jobFilterSchema } from '../../../src/outside/filter.js';
import { submitRequest } from '../../../src/outside/operations.js';
import { jobRequestSchema } from '../../../src/outside/requests.js';
import { eventStream, serverEvent } from '../event-stream.js';
import { type RouteDescription, type RouteGroup, route } from '../route.js';
import { starting } from './jobs.js';

const described = (
  method: 'GET' | 'POST',
  path: string,
  name: string,
  summary: string,
  mediaType = 'application/json',
) =>
  ({
    method,
    path: `/api/web/${path}`,
    name,
    summary,
    replies: { 200: { description: 'For the dashboard. Its shape may change with any version.', mediaType } },
  }) satisfies RouteDescription;

export const dashboardRoutes: RouteGroup = (api) => {
  const { core, json } = api;
  const desk = new NewsDesk(core, api.connections);
  return [
    route(described('GET', 'news', 'followNews', 'Hear what changes', 'text/event-stream'), () =>
      eventStream(api, async function* (signals) {
        for await (const news of desk.follow(signals)) yield serverEvent('news', core.mask(JSON.stringify(news)));
      }),
    ),
    route(described('GET', 'overview', 'getOverview', "Counts, today's spend, and who waits for a person"), () =>
      json(overviewOf(core)),
    ),
    route(
      { ...described('GET', 'jobs', 'listJobRows', 'A page of the job list'), query: jobFilterSchema },
      ({ query }) => json(jobRows(core, query)),
    ),
    route(described('GET', 'jobs/:id', 'getJobDetail', 'A job with its card, questions and answer'), async ({ c }) =>
      json(await jobDetail(core, c.req.param('id') ?? '')),
    ),
    route(described('GET', 'schedules', 'listScheduleRows', 'The schedules with their buttons'), () =>
      json(scheduleRows(core)),
    ),
    route(
      {
        ...described('GET', 'spend', 'getSpendHistory', 'Spend per day, and the budgets'),
        query: z.strictObject({ days: z.coerce.number().int().min(1).max(366).default(30) }),
      },
      ({ query }) => json(spendHistory(core, query.days)),
    ),
    route(described('GET', 'choices', 'getFormChoices', 'What a job can be given'), () => json(formChoices(core))),
    starting(
      api,
      { path: '/api/web/jobs', name: 'submitFromForm', summary: 'Start a job from the form', body: jobRequestSchema },
      (body) => submitRequest(core, body, 'web'),
    ),
    route(
      { ...described('POST', 'schedules', 'scheduleFromForm', 'Make a schedule'), body: recurringRequestSchema },
      ({ body }) => json(scheduleFromForm(core, body)),
    ),
    route(
      {
        ...described('POST', 'press', 'pressButton', "Press one of a card's buttons"),
        body: z.strictObject({ action: z.string().max(200) }),
      },
      ({ body }) => json(press(core, body.action)),
    ),
  ];
};
