import { z } from 'zod';
import { costCsv } from '../../../src/costs/csv.js';
import { PERIODS } from '../../../src/costs/periods.js';
import { runCommandLine } from '../../../src/outside/command-line.js';
import { particularsOf } from '../../../src/outside/command-line-ending.js';
import { commandLineSummaries } from '../../../src/outside/command-line-list.js';
import { findJob } from '../../../src/outside/operations.js';
import { type RouteGroup, route } from '../route.js';

const json = (description: string) => ({ 200: { description, mediaType: 'application/json' } });

/** What the `errand` command needs beyond the job routes. */
export const cliRoutes: RouteGroup = (api) => [
  route(
    {
      method: 'GET',
      path: '/api/cli/commands',
      name: 'listCommandLines',
      summary: 'List the commands of the command line',
      replies: json('Each with its arguments and options.'),
    },
    () => api.json({ commands: commandLineSummaries(api.core.config) }),
  ),
  route(
    {
      method: 'POST',
      path: '/api/cli/commands',
      name: 'runCommandLine',
      summary: 'Run a command line',
      body: z.strictObject({
        words: z.array(z.string()).describe("As the shell split them, with the command's name first."),
        literal: z.array(z.string()).default([]).describe('The words after --.'),
        input: z.string().optional().describe('Standard input.'),
      }),
      replies: json('The reply.'),
    },
    async ({ body }) => api.json(await runCommandLine(api.core, body)),
  ),
  route(
    {
      method: 'GET',
      path: '/api/cli/jobs/:id/answer',
      name: 'getAnswer',
      summary: "Get a job's whole answer",
      replies: json('{ answer, waiting, verdict, denied, files }. The answer is empty until the job has ended.'),
    },
    async ({ c }) => api.json(await particularsOf(api.core, findJob(api.core, c.req.param('id') ?? ''))),
  ),
  route(
    {
      method: 'GET',
      path: '/api/costs.csv',
      name: 'exportCosts',
      summary: 'Export the spend of a period',
      query: z.strictObject({ period: z.enum(PERIODS).default('today') }),
      replies: { 200: { description: 'A row for each attempt.', mediaType: 'text/csv' } },
    },
    ({ query }) =>
      new Response([...costCsv(api.core, query.period)].join(''), {
        headers: { 'Content-Type': 'text/csv; charset=utf-8', 'Cache-Control': 'no-store' },
      }),
  ),
];
