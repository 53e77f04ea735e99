import type { Socket } from 'node:net';

const tier = (perMinute) => ({ burst: perMinute, perMinute });
const ALLOWANCES = {
  'chat.postMessage': { burst: 10, perMinute: 60 },
  'conversations.list': tier(20),
  'usergroups.users.list': tier(20),
  'chat.update': tier(50),
  'conversations.history': tier(50),
  'conversations.replies': tier(50),
  'conversations.info': tier(50),
  'conversations.open': tier(50),
};

// Calls that were already on their way when a 429 went out are not held against the bot.
const IN_FLIGHT_MS = 200;

/** Every function that limits a call gives its Retry-After, which is in whole seconds at any speed. */
export function createRateLimits(speed: number, violations: string[]) {
  const buckets = new Map<string, { left: number; at: number }>();
  const told = new Map<string, { at: number; until: number; over: Socket }>();

  function impose(bucket: string, over: Socket, waitMs = 1000): number {
    const seconds = Math.ceil(waitMs / 1000);
    told.set(bucket, { at: performance.now(), until: performance.now() + seconds * 1000, over });
    return seconds;
  }

  return {
    bucketOf: (method, args) => (method === 'chat.postMessage' ? `${method} ${args.channel}` : method),
    impose,
    take(method: string, bucket: string, over: Socket): number | null {
      const now = performance.now();
      const earlier = told.get(bucket);
      if (earlier && now < earlier.until) {
        // Only the connection that carried the 429 proves that it was read: a starved or restarted bot uses another.
        const knew = now - earlier.at > IN_FLIGHT_MS && over === earlier.over;
        if (knew) violations.push(`${bucket} was called before its Retry-After had passed`);
        return Math.ceil((earlier.until - now) / 1000);
      }
      const { burst, perMinute } = ALLOWANCES[method] ?? tier(100);
      const perMs = (perMinute * speed) / 60_000;
      const last = buckets.get(bucket) ?? { left: burst, at: now };
      const left = Math.min(burst, last.left + (now - last.at) * perMs);
      if (left < 1) return impose(bucket, over, (1 - left) / perMs);
      buckets.set(bucket, { left: left - 1, at: now });
      return null;
    },
  };
}
