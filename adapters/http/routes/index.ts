import type { Api, Route, RouteGroup } from '../route.js';
import { cliRoutes } from './cli.js';
import { commandRoutes } from './commands.js';
import { dashboardRoutes } from './dashboard.js';
import { healthRoutes } from './health.js';
import { hookRoutes } from './hooks.js';
import { jobRoutes } from './jobs.js';
import { mcpRoutes } from './mcp.js';
import { metricsRoutes } from './metrics.js';
import { openApiRoute } from './openapi.js';
import { reportRoutes } from './reports.js';
import { signInRoutes } from './sign-in.js';
import { streamRoutes } from './stream.js';

const GROUPS: RouteGroup[] = [
  jobRoutes,
  streamRoutes,
  commandRoutes,
  reportRoutes,
  cliRoutes,
  mcpRoutes,
  signInRoutes,
  dashboardRoutes,
  hookRoutes,
  healthRoutes,
  metricsRoutes,
];

export function routesOf(api: Api): Route[] {
  const routes = GROUPS.flatMap((group) => group(api));
  return [...routes, openApiRoute(api, routes)];
}
