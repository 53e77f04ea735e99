import type { RouteGroup } from '../route.js';

/** What the MCP server needs beyond the job routes. */
export const mcpRoutes: RouteGroup = () => [];
