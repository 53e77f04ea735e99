import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { startApiBot } from '../support/http.js';

/** The sign-in link that was printed last. */
export const linkOf = (bot: { logged: { msg: string }[] }) =>
  /^The dashboard is at (\S+)/.exec(bot.logged.findLast(({ msg }) => msg.startsWith('The dashboard is at')).msg)[1];

export const codeOf = (link: string) => new URL(link).hash.replace('#code=', '');

/** Sends exactly these headers to the test's own server. `fetch` would not let Host be set. */
export async function send(url: string, method: string, path: string, headers = {}, body?: unknown) {
  const sending = request(url, { method, path, headers }).end(body === undefined ? undefined : JSON.stringify(body));
  const [response] = await once(sending, 'response');
  const content = await text(response);
  const isJson = response.headers['content-type']?.startsWith('application/json');
  return { status: response.statusCode, headers: response.headers, body: isJson ? JSON.parse(content) : content };
}

/** Returns the headers that the page sends from then on. */
export async function signIn(url: string, proof: object, headers = {}) {
  const reply = await send(url, 'POST', '/api/web/sign-in', headers, proof);
  const cookie = reply.headers['set-cookie']?.[0];
  return { reply, cookie, headers: { ...headers, Cookie: cookie?.split(';')[0], 'Errand-Key': reply.body.key } };
}

export async function startSignedIn(options = {}) {
  const started = await startApiBot(options);
  const { url } = started.api;
  const { headers, cookie } = await signIn(url, { code: codeOf(linkOf(started.bot)) });
  return {
    ...started,
    url,
    headers,
    cookie,
    get: async (path: string) => (await send(url, 'GET', `/api/web/${path}`, headers)).body,
    post: (path: string, body: unknown, more = {}) =>
      send(url, 'POST', `/api/web/${path}`, { ...headers, ...more }, body),
  };
}

/** Stores a worker as its heartbeat would. The address is set after start-up, so nothing connects to it. */
export function enrolWorker({ core }, worker: Record<string, unknown>) {
  core.config.redisUrl = 'redis://127.0.0.1:1';
  core.store.workers.save({
    concurrency: 4,
    agents: [{ name: 'codex', account: null, notional: false }],
    projects: [{ name: 'app', folder: '/srv/app' }],
    commands: [],
    timeoutMs: 60_000,
    draining: false,
    online: true,
    lastSeenAt: core.clock.now(),
    ...worker,
  });
}
