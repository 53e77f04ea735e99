import {
  type RawFile,
  REST,
  type RESTOptions,
  RequestMethod,
  type ResponseLike,
  type RouteLike,
} from '@discordjs/rest';
import type { z } from 'zod';
import { DeliveryError } from '../../src/chat/platform.js';
import { MINUTE, SECOND } from '../../src/clock.js';
import type { DiscordSettings } from '../../src/config/config.js';
import { BAD_TOKEN, toDeliveryError } from './faults.js';
import { createRateLimits } from './rate-limits.js';

const TIMEOUT_MS = 10 * SECOND;

interface CallOptions {
  body?: object;
  query?: URLSearchParams;
  files?: RawFile[];
  /** False for an interaction's routes, whose token is in the path. */
  auth?: boolean;
  timeoutMs?: number;
  signal?: AbortSignal;
}

type Call = <Reply>(route: RouteLike, reply: z.ZodType<Reply>, options?: CallOptions) => Promise<Reply>;

/** Discord's REST API. A call is made at most once, never waits out a limit, and rejects with a DeliveryError. */
export interface Api {
  get: Call;
  post: Call;
  put: Call;
  patch: Call;
  /** What Discord's clock read at `time` on ours, to the second and rounded down. */
  onDiscordsClock(time: number): number;
  /** Aborts, with the remedy as its reason, once the bot's set-up is known to be wrong. No call is made after that. */
  readonly failed: AbortSignal;
  fail(remedy: string): void;
}

export function createApi(settings: DiscordSettings): Api {
  const limits = createRateLimits();
  const failure = new AbortController();
  let clockAheadMs = 0;

  const refuseIfFailed = (): void => {
    if (failure.signal.aborted) throw new DeliveryError('later', failure.signal.reason, MINUTE);
  };
  const refuseIfLimited = (method: string, url: string): void => {
    const wait = limits.waitFor(method, url);
    if (wait > 0) throw new DeliveryError('later', 'Discord asks the bot to slow down.', wait);
  };

  // The SDK's own transport cannot upload once Bolt has installed its newer undici, and its limiter either sleeps or
  // forgets a 429. So it is given `fetch`, and is shown neither a 429 nor a limit header.
  const makeRequest: RESTOptions['makeRequest'] = async (url, init) => {
    const { method = 'GET', headers, body, signal } = init as RequestInit;
    refuseIfFailed();
    refuseIfLimited(method, url);
    const response = await fetch(url, { method, headers, body, signal });
    limits.record(method, url, response);
    const date = Date.parse(response.headers.get('date') ?? '');
    if (date) clockAheadMs = date - Date.now();
    const text = await response.text();

    const { status } = response;
    if (status === 429) throw new DeliveryError('later', 'Discord is rate limiting.', limits.waitFor(method, url));
    if (status === 401 && new Headers(headers).has('authorization')) {
      failure.abort(BAD_TOKEN);
      refuseIfFailed();
    }
    // What is not JSON comes from a proxy, and says nothing about the destination.
    if (text && !response.headers.get('content-type')?.startsWith('application/json')) {
      throw new DeliveryError(status >= 400 && status < 500 ? 'later' : 'unsure', `A proxy answered (${status}).`);
    }
    return plainResponse(status, text);
  };

  const rest = new REST({
    ...(settings.apiUrl && { api: settings.apiUrl }),
    makeRequest,
    retries: 0,
    globalRequestsPerSecond: Number.POSITIVE_INFINITY,
    hashSweepInterval: 0,
  }).setToken(settings.token);

  const caller =
    (method: RequestMethod): Call =>
    async (fullRoute, reply, { timeoutMs = TIMEOUT_MS, signal, ...request } = {}) => {
      // The SDK's timeout would leave out the time spent queued behind a call that hangs.
      const patience = new AbortController();
      const giveUp = (): void => patience.abort();
      const timer = setTimeout(giveUp, timeoutMs);
      signal?.addEventListener('abort', giveUp);
      try {
        return reply.parse(await rest.request({ ...request, method, fullRoute, signal: patience.signal }));
      } catch (error) {
        throw patience.signal.aborted ? new DeliveryError('unsure', 'Discord did not reply.') : toDeliveryError(error);
      } finally {
        clearTimeout(timer);
        signal?.removeEventListener('abort', giveUp);
      }
    };

  return {
    get: caller(RequestMethod.Get),
    post: caller(RequestMethod.Post),
    put: caller(RequestMethod.Put),
    patch: caller(RequestMethod.Patch),
    onDiscordsClock: (time) => time + clockAheadMs,
    failed: failure.signal,
    fail: (remedy) => failure.abort(remedy),
  };
}

/** JSON or nothing. A real `Response` would put the text through a stream once more, which is slow to make. */
function plainResponse(status: number, text: string): ResponseLike {
  return {
    status,
    statusText: '',
    ok: status < 300,
    headers: new Headers(text ? { 'content-type': 'application/json' } : {}),
    body: null,
    bodyUsed: false,
    text: async () => text,
    json: async () => JSON.parse(text),
    arrayBuffer: async () => new TextEncoder().encode(text).buffer,
  };
}
