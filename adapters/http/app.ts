import type { HttpBindings } from '@hono/node-server';
import { Hono } from 'hono';
import type { Bot } from '../../src/bot.js';
import { serveAsset, servePage } from './dashboard/files.js';
import type { SignIns } from './dashboard/sign-ins.js';
import { errorReply, replyToThrown } from './errors.js';
import { groupCommits } from './group-commit.js';
import type { Api, HttpContext, Route } from './route.js';
import { routesOf } from './routes/index.js';
import { isSameSecret } from './token.js';

const JSON_HEADERS = {
  'Content-Type': 'application/json',
  'Cache-Control': 'no-store',
  'X-Content-Type-Options': 'nosniff',
};

export function createApp(
  { core, connections }: Bot,
  token: string,
  signIns: SignIns,
  stopping: AbortSignal,
): Hono<{ Bindings: HttpBindings }> {
  const api: Api = {
    core,
    connections,
    stopping,
    signIns,
    commit: groupCommits(core.store),
    hasToken: (c) => isSameSecret(/^Bearer +(\S+)$/i.exec(c.req.header('Authorization') ?? '')?.[1] ?? '', token),
    json: (value, status = 200, headers = {}) =>
      new Response(core.mask(JSON.stringify(value)), { status, headers: { ...JSON_HEADERS, ...headers } }),
  };
  const routes = routesOf(api);
  const app = new Hono<{ Bindings: HttpBindings }>({ strict: false });
  for (const route of routes) app.on(route.method, route.path, (c) => serve(api, route, c));
  for (const path of new Set(routes.map((route) => route.path))) {
    const allowed = routes.flatMap((route) => (route.path === path ? route.method : [])).join(', ');
    app.all(path, () => errorReply(api, 'method_not_allowed', `${path} takes only ${allowed}.`, { Allow: allowed }));
  }
  app.get('/', (c) => servePage(api, c));
  app.get('/assets/:name', (c) => serveAsset(api, c));
  app.notFound(({ req }) => errorReply(api, 'not_found', `There is no route ${req.path}. /openapi.json lists them.`));
  app.onError((error) => replyToThrown(api, error));
  return app;
}

/** A route is closed unless it says otherwise. */
function serve(api: Api, route: Route, c: HttpContext): Response | Promise<Response> {
  if (api.stopping.aborted) return errorReply(api, 'unavailable', 'Errand is stopping. Try again once it is back.');
  if (route.open || api.hasToken(c) || api.signIns.isSignedIn(c)) return route.handle(c);
  return errorReply(
    api,
    'unauthorized',
    'The token is missing or wrong. Send "Authorization: Bearer <token>", with the token from api.json in the state folder.',
    { 'WWW-Authenticate': 'Bearer' },
  );
}
