import type { IncomingMessage } from 'node:http';
import { createRequire } from 'node:module';
import { codeOf, messageOf } from '../../src/errors.js';
import { parseJson } from '../../src/json.js';
import { ClientError } from './client-error.js';
import { locateBot } from './locate.js';

export interface Request {
  /** By default POST if there is a body, and otherwise GET. */
  method?: string;
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

// Longer than the pause between a stream's heartbeats.
const SILENCE_MS = 60_000;
/** What a proxy says of a bot that is down, and a bot of itself as it stops. */
const GATEWAY_STATUSES = [502, 503, 504];

// `fetch`, and `import` of node:http on newer Nodes, load undici, which takes longer than the whole of a command.
const require = createRequire(import.meta.url);

/** The reply is the bot's own, typed by the code that both sides share, so it is not checked again. */
export async function callBot<Reply>(path: string, request: Request = {}): Promise<Reply> {
  const reply = parseJson(await textOf(await openRequest(path, request)));
  if (reply === undefined) throw new ClientError('unexpected', 'What answered is not Errand. Check ERRAND_URL.');
  return reply as Reply;
}

/** Resolves once a successful response has begun. */
export async function openRequest(
  path: string,
  { method, body, headers, signal }: Request = {},
): Promise<IncomingMessage> {
  const { url, token } = locateBot(process.cwd(), process.env);
  const http: typeof import('node:http') = require(url.startsWith('https:') ? 'node:https' : 'node:http');
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const request = http.request(url + path, {
      method: method ?? (body === undefined ? 'GET' : 'POST'),
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
      agent: false,
      timeout: SILENCE_MS,
      signal,
    });
    request.on('response', resolve).on('timeout', () => request.destroy(new Error('no reply for a minute')));
    request.on('error', (error) => reject(signal?.aborted ? signal.reason : unreachable(url, error)));
    request.end(body === undefined ? undefined : JSON.stringify(body));
  });
  const { statusCode = 0 } = response;
  if (statusCode < 300) return response;
  throw refusalOf(url, statusCode, await textOf(response));
}

async function textOf(response: IncomingMessage): Promise<string> {
  let text = '';
  for await (const piece of piecesOf(response)) text += piece;
  return text;
}

export async function* piecesOf(response: IncomingMessage): AsyncGenerator<string> {
  try {
    yield* response.setEncoding('utf8');
  } catch (error) {
    throw new ClientError('unreachable', `The connection to Errand broke (${messageOf(error)}). Try again.`);
  }
}

function unreachable(url: string, error: Error): ClientError {
  const message =
    codeOf(error) === 'ECONNREFUSED'
      ? `Errand is not running at ${url}. Start it with "errand start".`
      : `Errand at ${url} did not answer (${error.message || codeOf(error)}). Check that it is running, and whether the request got through.`;
  return new ClientError('unreachable', message);
}

function refusalOf(url: string, status: number, text: string): ClientError {
  if (status === 401) {
    const remedy =
      "Set ERRAND_API_TOKEN to the token in api.json in the bot's state folder, or unset it on the bot's machine.";
    return new ClientError('unauthorized', `Errand at ${url} did not accept the token. ${remedy}`);
  }
  if (GATEWAY_STATUSES.includes(status))
    return new ClientError('unreachable', `Errand at ${url} is not available (HTTP ${status}). Try again shortly.`);
  const { error } = (parseJson(text) ?? {}) as { error?: { code?: string; message?: string } };
  if (error?.code && error.message) return new ClientError(error.code, error.message);
  return new ClientError('unexpected', `${url} answered HTTP ${status}, and is probably not Errand. Check ERRAND_URL.`);
}
