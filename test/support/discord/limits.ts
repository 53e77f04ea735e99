import type { Call } from '../fake-chat.js';

const PER_ROUTE = { post: 5, upload: 5, edit: 5, history: 50, other: 50 };
const ROUTE_WINDOW_MS = 5000;
const PER_SECOND = 50;

export interface Verdict {
  headers: Record<string, string>;
  /** The body of a 429, if the call is refused. */
  refusal: object | null;
  /** The caller had been told to wait. */
  tooSoon: boolean;
}

/** A window for each route and channel, and one for the bot as a whole. */
export function createLimits(speed: number) {
  const windows = new Map();
  /** Until when each bucket was told to wait. A bot that has just started cannot know. */
  const told = new Map<string, number>();

  function windowOf(bucket, lengthMs) {
    if (!(windows.get(bucket)?.endsAt > Date.now())) windows.set(bucket, { used: 0, endsAt: Date.now() + lengthMs });
    return windows.get(bucket);
  }

  function refuse(bucket, until, headers, tooSoon): Verdict {
    const global = bucket === null;
    const seconds = (until - Date.now() + 1) / 1000;
    // Calls on other routes may be under way when the whole bot is limited, so that proves nothing about them.
    if (!global) told.set(bucket, until);
    return {
      // Discord rounds this header up to a second, which is shortened like the windows.
      headers: {
        ...headers,
        'retry-after': String(Math.ceil(seconds * speed) / speed),
        ...(global && { 'x-ratelimit-global': 'true' }),
      },
      refusal: { message: 'You are being rate limited.', retry_after: seconds, global },
      tooSoon,
    };
  }

  return {
    newBot: () => told.clear(),

    /** `forced` refuses with a limit that the bucket's headers do not show, as Discord's sub-limits do. */
    admit({ name, kind }: Call, major: string, authorised: boolean, forced: boolean): Verdict {
      const bucket = `${name} ${major}`;
      const toldUntil = told.get(bucket) ?? 0;
      if (toldUntil > Date.now()) return refuse(bucket, toldUntil, {}, true);
      if (forced) return refuse(bucket, Date.now() + ROUTE_WINDOW_MS / speed, {}, false);

      const overall = windowOf('global', 1000 / speed);
      if (authorised && ++overall.used > PER_SECOND) return refuse(null, overall.endsAt, {}, false);

      const window = windowOf(bucket, ROUTE_WINDOW_MS / speed);
      const limit = PER_ROUTE[kind];
      window.used++;
      const headers = {
        'x-ratelimit-bucket': Buffer.from(name).toString('hex'),
        'x-ratelimit-limit': String(limit),
        'x-ratelimit-remaining': String(Math.max(0, limit - window.used)),
        'x-ratelimit-reset-after': String((window.endsAt - Date.now() + 1) / 1000),
      };
      if (window.used > limit) return refuse(bucket, window.endsAt, headers, false);
      return { headers, refusal: null, tooSoon: false };
    },
  };
}
