import { z } from 'zod';
import { agentQuotas } from '../../../src/chat/commands/quota.js';
import { costReport, GROUPINGS, PERIODS } from '../../../src/costs/report.js';
import { listSchedules } from '../../../src/schedules/list.js';
import { listWorkers } from '../../../src/workers/list.js';
import { type RouteGroup, route } from '../route.js';

export const reportRoutes: RouteGroup = ({ core, json }) => [
  route(
    {
      method: 'GET',
      path: '/api/costs',
      name: 'getCosts',
      summary: 'Spend in a period, in groups',
      query: z.strictObject({ period: z.enum(PERIODS).default('today'), by: z.enum(GROUPINGS).default('agent') }),
      replies: { 200: { description: 'The report.', schema: 'Costs' } },
    },
    ({ query }) => json(costReport(core, query)),
  ),
  route(
    {
      method: 'GET',
      path: '/api/quota',
      name: 'getQuota',
      summary: "Each installed agent's usage limits",
      replies: { 200: { description: 'The agents.', schema: 'Quota' } },
    },
    () => json({ agents: agentQuotas(core) }),
  ),
  route(
    {
      method: 'GET',
      path: '/api/schedules',
      name: 'listSchedules',
      summary: 'List the recurring schedules',
      replies: { 200: { description: 'Every schedule, oldest first.', schema: 'Schedules' } },
    },
    () => json({ schedules: listSchedules(core) }),
  ),
  route(
    {
      method: 'GET',
      path: '/api/workers',
      name: 'listWorkers',
      summary: 'List the remote workers',
      replies: { 200: { description: 'By name, with those that are away.', schema: 'Workers' } },
    },
    () => json({ workers: listWorkers(core) }),
  ),
];
