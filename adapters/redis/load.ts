import type { Logger } from 'pino';
import type { Config } from '../../src/config/config.js';
import type { LinkToWorkers } from '../../src/workers/links.js';

/** For `startBot`. BullMQ and ioredis are loaded only if `REDIS_URL` is set. */
export async function loadWorkers({ redisUrl }: Config, log: Logger): Promise<LinkToWorkers | null> {
  return redisUrl === null ? null : new (await import('./to-workers.js')).RedisToWorkers(redisUrl, log);
}
