import { isIP } from 'node:net';
import { type ChainableCommander, Redis, type RedisOptions } from 'ioredis';
import type { Logger } from 'pino';
import type { Connection } from '../../src/chat/platform.js';
import { SECOND } from '../../src/clock.js';
import { messageOf } from '../../src/errors.js';

/** Longer than BullMQ's wait for a job, which is the longest that a sound connection goes unanswered. */
const SILENCE_MS = 15 * SECOND;

export interface Connections {
  /** Fails at once while Redis is away, so that nothing stale is sent on its return. */
  commands: Redis;
  subscriber: Redis;
  /** For BullMQ, which must be left to wait. */
  patient: Redis;
  state(): Connection;
  close(): void;
}

interface Listener {
  channels: string[];
  onMessage(channel: string, text: string): void;
  /** After every reconnection too. */
  onReady(): void;
}

/** Connects, and keeps reconnecting. The log says once what is wrong, and once that it is over. */
export function connect(url: string, log: Logger, listener: Listener): Connections {
  const { protocol, hostname, host } = new URL(url);
  const common = {
    socketTimeout: SILENCE_MS,
    retryStrategy: (times: number) => Math.min(times * 100, SECOND),
    // Hosted servers share an address, and choose their certificate by this name.
    ...(protocol === 'rediss:' && { tls: isIP(hostname.replace(/^\[|\]$/g, '')) ? {} : { servername: hostname } }),
  } satisfies RedisOptions;
  const prompt = { ...common, enableOfflineQueue: false, maxRetriesPerRequest: 0, autoResubscribe: false };
  const commands = new Redis(url, prompt);
  const subscriber = new Redis(url, prompt);
  const patient = new Redis(url, { ...common, maxRetriesPerRequest: null });

  let trouble: string | null = null;
  let isSubscribed = false;
  const complain = (error: unknown): void => {
    const remedy = remedyFor(messageOf(error));
    if (remedy !== trouble) log.warn(`Redis at ${host} cannot be used (${messageOf(error)}). ${remedy}`);
    trouble = remedy;
  };
  const checkReady = (): void => {
    if (!isSubscribed || commands.status !== 'ready') return;
    log.info(`Connected to Redis at ${host}.`);
    trouble = null;
    listener.onReady();
  };
  const subscribe = async (): Promise<void> => {
    isSubscribed = false;
    await subscriber.subscribe(...listener.channels);
    isSubscribed = true;
    checkReady();
  };
  for (const connection of [commands, subscriber, patient]) connection.on('error', complain);
  commands.on('ready', checkReady);
  subscriber.on('ready', () => subscribe().catch(complain));
  subscriber.on('close', () => (isSubscribed = false));
  subscriber.on('message', listener.onMessage);
  return {
    commands,
    subscriber,
    patient,
    state() {
      const isUp = isSubscribed && commands.status === 'ready';
      return isUp ? { state: 'connected' } : { state: 'connecting', detail: trouble ?? 'Connecting to Redis.' };
    },
    close() {
      for (const connection of [commands, subscriber, patient]) connection.disconnect();
    },
  };
}

function remedyFor(message: string): string {
  if (/WRONGPASS|NOAUTH|AUTH/.test(message)) return 'Correct the user and password in REDIS_URL.';
  if (/NOPERM/.test(message)) return 'Allow its user the keys and channels errand:*.';
  if (/certificate/i.test(message))
    return "Check the host's name, or set NODE_EXTRA_CA_CERTS to your authority's certificate.";
  return 'Check that it runs, and that REDIS_URL starts with rediss:// if and only if it uses TLS. Errand keeps trying.';
}

/** A pipeline reports its commands' failures among its results, and does not throw them. */
export async function runAll(pipeline: ChainableCommander): Promise<void> {
  for (const [error] of (await pipeline.exec()) ?? []) if (error) throw error;
}
