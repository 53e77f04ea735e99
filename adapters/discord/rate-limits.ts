import { SECOND } from '../../src/clock.js';

const EVERY_ROUTE = '*';

/** Remembers what Discord's headers say about each route, so that no call is made into a limit that is known. */
export interface RateLimits {
  /** Milliseconds until the call may be made; 0 if it may be made now. */
  waitFor(method: string, url: string): number;
  record(method: string, url: string, response: Response): void;
}

export function createRateLimits(): RateLimits {
  const openAt = new Map<string, number>();

  return {
    waitFor(method, url) {
      const routes = /\/(interactions|webhooks)\//.test(url) ? [] : [EVERY_ROUTE];
      const times = [...routes, routeOf(method, url)].map((route) => openAt.get(route) ?? 0);
      return Math.max(0, Math.ceil(Math.max(...times) - performance.now()));
    },

    record(method, url, { status, headers }) {
      const now = performance.now();
      for (const [route, time] of openAt) if (time <= now) openAt.delete(route);

      const ms = (header: string): number => Number(headers.get(header)) * SECOND || 0;
      const refill = headers.get('x-ratelimit-remaining') === '0' ? ms('x-ratelimit-reset-after') : 0;
      const penalty = status === 429 ? ms('retry-after') || SECOND : 0;
      const route = headers.has('x-ratelimit-global') ? EVERY_ROUTE : routeOf(method, url);
      if (refill || penalty) openAt.set(route, Math.max(now + Math.max(refill, penalty), openAt.get(route) ?? 0));
    },
  };
}

/** A limit belongs to a channel, a server or a token, whichever message or member the call is about. */
function routeOf(method: string, url: string): string {
  return `${method} ${new URL(url).pathname.replace(/\/(messages|members)\/\d+/, '/$1/:id')}`;
}
