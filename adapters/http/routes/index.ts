import type { Api, Route, RouteGroup } from '../route.js';
import { commandRoutes } from './commands.js';
import { jobRoutes } from './jobs.js';
import { mcpRoutes } from './mcp.js';
import { streamRoutes } from './stream.js';

const GROUPS: RouteGroup[] = [jobRoutes, streamRoutes, commandRoutes, mcpRoutes];

export const routesOf = (api: Api): Route[] => GROUPS.flatMap((group) => group(api));
