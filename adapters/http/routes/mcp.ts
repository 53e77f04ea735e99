import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import { globalCacheState, prefixCacheState, sessionCacheState } from '../../../src/outside/cache-state.js';
import { cliVersions, processHealth, sessionFacts, upgradeAdvice } from '../../../src/outside/mcp-facts.js';
import { DEFAULT_MAX_CHARS, requestParameters } from '../../../src/outside/mcp-parameters.js';
import { acceptMcpRequest } from '../../../src/outside/mcp-request.js';
import { mcpResult } from '../../../src/outside/mcp-result.js';
import { findJob, getJob } from '../../../src/outside/operations.js';
import { availableAgents } from '../../../src/workers/machines.js';
import { type Route, type RouteDescription, type RouteGroup, route } from '../route.js';

const replies = { 200: { description: 'As the MCP server passes it on.', mediaType: 'application/json' } };
const text = z.string().min(1).max(200);

/** What the MCP server needs beyond the job routes. */
export const mcpRoutes: RouteGroup = ({ core, json }) => {
  function get<Query = undefined>(
    about: Pick<RouteDescription<undefined, Query>, 'path' | 'name' | 'summary' | 'query'>,
    read: (query: Query, id: string) => unknown,
  ): Route {
    return route({ ...about, method: 'GET', path: `/api/mcp/${about.path}`, replies }, async ({ query, c }) =>
      json(await read(query, c.req.param('id') ?? '')),
    );
  }

  return [
    route(
      {
        method: 'POST',
        path: '/api/mcp/requests',
        name: 'mcpRequest',
        summary: "Start another agent's job, or find the identical one",
        body: requestParameters.extend({ agent: text }),
        replies,
      },
      async ({ body }) => {
        const accepted = acceptMcpRequest(core, body.agent, body);
        // By then a job that need not queue is running, which tells the caller that a session is about to exist.
        await nextTurn();
        return json({ ...accepted, job: getJob(core, accepted.job.id) });
      },
    ),
    get({ path: 'agents', name: 'mcpAgents', summary: 'List the installed agents' }, () => ({
      agents: availableAgents(core),
    })),
    get(
      {
        path: 'jobs/:id/result',
        name: 'mcpResult',
        summary: "Get the end of a job's answer",
        query: z.strictObject({ maxChars: z.coerce.number().int().min(1).default(DEFAULT_MAX_CHARS) }),
      },
      ({ maxChars }, id) => mcpResult(core, findJob(core, id), maxChars),
    ),
    get({ path: 'health', name: 'mcpHealth', summary: 'List the running processes' }, () => processHealth(core)),
    get(
      {
        path: 'session',
        name: 'mcpSession',
        summary: 'Describe an agent session',
        query: z.strictObject({ id: text }),
      },
      ({ id }) => ({ session: sessionFacts(core, id) }),
    ),
    get(
      {
        path: 'versions',
        name: 'mcpVersions',
        summary: "Get the CLIs' versions",
        query: z.strictObject({ cli: text.optional() }),
      },
      async ({ cli }) => ({ versions: await cliVersions(core, cli) }),
    ),
    get(
      {
        path: 'upgrade',
        name: 'mcpUpgrade',
        summary: "Get a CLI's upgrade command",
        query: z.strictObject({ cli: text }),
      },
      ({ cli }) => upgradeAdvice(core.config, cli),
    ),
    get({ path: 'cache/global', name: 'mcpCache', summary: 'Get cache use in the last 24 hours' }, () =>
      globalCacheState(core),
    ),
    get({ path: 'cache/session/:id', name: 'mcpSessionCache', summary: "Get an agent session's cache use" }, (_, id) =>
      sessionCacheState(core, id),
    ),
    get({ path: 'cache/prefix/:id', name: 'mcpPrefixCache', summary: "Get a prompt prefix's cache use" }, (_, hash) =>
      prefixCacheState(core, hash),
    ),
  ];
};
