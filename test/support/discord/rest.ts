import type { IncomingMessage, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { Call, FakeChat } from '../fake-chat.js';
import { createLimits } from './limits.js';
import type { Route } from './routes.js';
import { ApiError, invalid, TOKEN, type World } from './world.js';

type Books = Pick<FakeChat, 'calls' | 'violations' | 'sabotage'>;

/** Serves `routes` behind the token, the rate limits and the test's sabotage. */
export function createRest(world: World, routes: Route[], books: Books, speed: number) {
  const limits = createLimits(speed);
  const patterns = routes.map(({ name }) => new RegExp(`^${name.replace(/:\w+/g, '([^/]+)')}$`));

  return async function serve(request: IncomingMessage, response: ServerResponse) {
    const url = new URL(request.url, 'http://127.0.0.1');
    const asked = `${request.method} ${decodeURIComponent(url.pathname).replace(/^\/api\/v10/, '')}`;
    const contentType = request.headers['content-type'] ?? '';
    const [read] = await Promise.allSettled([buffer(request)]);
    // The bot was killed while it was sending.
    if (read.status === 'rejected') return;

    const index = patterns.findIndex((pattern) => pattern.test(asked));
    const route = routes[index];
    const kind = contentType.startsWith('multipart/') ? 'upload' : (route?.kind ?? 'other');
    const call: Call = { kind, name: route?.name ?? asked, at: Date.now() };
    books.calls.push(call);
    const fault = books.sabotage?.(call);
    const headers = { date: new Date(world.now()).toUTCString() };
    const answer = (status, body) => {
      call.status = status;
      if (fault === 'lost_reply') request.socket.resetAndDestroy();
      else if (body === undefined) response.writeHead(204, headers).end();
      else response.writeHead(status, { ...headers, 'content-type': 'application/json' }).end(JSON.stringify(body));
    };

    try {
      if (!route) throw new ApiError(404, 0, '404: Not Found', true);
      const params = patterns[index].exec(asked).slice(1);
      const byToken = route.name.includes(':token');
      if (!byToken && request.headers.authorization !== `Bot ${TOKEN}`) throw new ApiError(401, 0, '401: Unauthorized');
      if (fault === 'server_error') throw new ApiError(500, 0, '500: Internal Server Error');
      if (route.name === 'GET /gateway/bot') limits.newBot();

      const verdict = limits.admit(call, params[byToken ? 1 : 0], !byToken, fault === 'rate_limit');
      Object.assign(headers, verdict.headers);
      if (verdict.tooSoon) books.violations.push(`${call.name}: called again before its 429 had passed`);
      if (verdict.refusal) return answer(429, verdict.refusal);

      const reply = route.handle({ params, query: url.searchParams, ...(await parseBody(read.value, contentType)) });
      answer(reply === undefined ? 204 : 200, reply);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (error.violation) books.violations.push(`${call.name}: ${error.message}`);
      answer(error.status, { code: error.code, message: error.message });
    }
  };
}

async function parseBody(bytes: Buffer, contentType: string) {
  try {
    if (!contentType.startsWith('multipart/')) return { body: JSON.parse(bytes.toString() || '{}'), files: [] };
    const form = await new Response(bytes, { headers: { 'content-type': contentType } }).formData();
    const parts = [...form].filter(([key]) => /^files\[\d\]$/.test(key));
    const files = parts.map(async ([, file]) => ({
      name: file.name.replaceAll(' ', '_').replace(/[^\w.-]/g, ''),
      size: file.size,
      content: await file.text(),
    }));
    return { body: JSON.parse(form.get('payload_json') ?? '{}'), files: await Promise.all(files) };
  } catch (error) {
    throw invalid(error.message);
  }
}
