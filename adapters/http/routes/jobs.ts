import { z } from 'zod';
import { cancelJob, confirmJob, purgeJob, resumeJob, retryJob } from '../../../src/jobs/controls.js';
import type { Job } from '../../../src/jobs/job.js';
import { jobFilterSchema } from '../../../src/outside/filter.js';
import { once, requestKey } from '../../../src/outside/once.js';
import {
  amendFromOutside,
  controlJob,
  findJob,
  forkFromOutside,
  getJob,
  pageOfJobs,
  submitRequest,
} from '../../../src/outside/operations.js';
import { amendmentSchema, forkRequestSchema, jobRequestSchema } from '../../../src/outside/requests.js';
import { type Api, type HttpContext, type Route, type RouteDescription, type RouteGroup, route } from '../route.js';

const JOBS = '/api/jobs';
const JOB = '/api/jobs/:id';
const THE_JOB = { 200: { description: 'The job.', schema: 'Job' } } as const;
const NOTHING = z.strictObject({});

const idIn = (c: HttpContext): string => c.req.param('id') ?? '';

export const jobRoutes: RouteGroup = (api) => {
  const { core, json } = api;
  return [
    starting(
      api,
      { path: JOBS, name: 'submitJob', summary: 'Start or schedule a job', body: jobRequestSchema },
      (body) => submitRequest(core, body, 'manual'),
    ),
    route(
      {
        method: 'GET',
        path: JOBS,
        name: 'listJobs',
        summary: 'List jobs, newest first',
        query: jobFilterSchema,
        replies: { 200: { description: 'One page.', schema: 'JobPage' } },
      },
      ({ query }) => json(pageOfJobs(core, query)),
    ),
    route({ method: 'GET', path: JOB, name: 'getJob', summary: 'Get a job', replies: THE_JOB }, ({ c }) =>
      json(getJob(core, idIn(c))),
    ),
    route(
      {
        method: 'PATCH',
        path: JOB,
        name: 'amendJob',
        summary: "Change a job's label or time",
        body: amendmentSchema,
        replies: THE_JOB,
      },
      ({ c, body }) => json(amendFromOutside(core, idIn(c), body)),
    ),
    route(
      {
        method: 'DELETE',
        path: JOB,
        name: 'cancelJob',
        summary: 'Cancel a job, or purge a finished one',
        query: z.strictObject({
          purge: z.enum(['true', 'false']).optional().describe('Delete a finished job and its log.'),
        }),
        replies: {
          200: { description: 'The job. It stays running until its last process has gone.', schema: 'Job' },
          204: { description: 'It was purged.' },
        },
      },
      ({ c, query }) => {
        if (query.purge !== 'true') return json(controlJob(core, idIn(c), cancelJob, 'manual'));
        purgeJob(core, findJob(core, idIn(c)));
        return c.body(null, 204);
      },
    ),
    starting(
      api,
      { path: `${JOB}/resume`, name: 'resumeJob', summary: 'End a wait, or carry on a stopped job', body: NOTHING },
      (_, id) => controlJob(core, id, resumeJob, 'manual'),
    ),
    starting(
      api,
      { path: `${JOB}/confirm`, name: 'confirmJob', summary: 'Let a script with confirm run', body: NOTHING },
      (_, id) => controlJob(core, id, confirmJob, 'manual'),
    ),
    starting(api, { path: `${JOB}/retry`, name: 'retryJob', summary: 'Ask the same again', body: NOTHING }, (_, id) =>
      controlJob(core, id, retryJob, 'manual'),
    ),
    starting(
      api,
      { path: `${JOB}/fork`, name: 'forkJob', summary: "Branch a job's conversation", body: forkRequestSchema },
      (body, id) => forkFromOutside(core, id, body),
    ),
  ];
};

/** A route that sets work going, and so must be safe to send twice. */
export function starting<Body>(
  api: Api,
  description: Pick<RouteDescription<Body>, 'path' | 'name' | 'summary' | 'body'>,
  start: (body: Body, id: string) => Job,
): Route {
  return route(
    {
      ...description,
      method: 'POST',
      headers: { 'Idempotency-Key': 'The same key returns the same job. With another request it is a 409.' },
      replies: { 202: { description: 'The job that will run.', schema: 'Job' } },
    },
    async ({ c, body }) => {
      const given = c.req.header('Idempotency-Key');
      // Parsing has put the fields in one order, so neither order nor spacing makes it another request.
      const key = given === undefined ? null : requestKey('api', given, JSON.stringify([c.req.path, body]));
      const { job, repeated } = await api.commit(() => once(api.core, key, () => start(body, idIn(c))));
      return api.json(job, 202, { Location: `${JOBS}/${job.id}`, ...(repeated && { 'Idempotent-Replayed': 'true' }) });
    },
  );
}
