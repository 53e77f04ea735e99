import { DAY } from '../../src/clock.js';

/** Each worker's BullMQ queue has the worker's name, under this prefix. */
export const QUEUE_PREFIX = 'errand:queue';

/** Keys are removed when their attempt ends. This is for those that a crash leaves behind. */
export const KEY_LIFE_MS = 7 * DAY;

export const reportsKey = (attemptId: string): string => `errand:reports:${attemptId}`;

export const attachmentKey = (attemptId: string, name: string): string => `errand:attachment:${attemptId}:${name}`;

/** Channels are common to all of a server's databases, so they carry the number that keeps two bots apart. */
export function channelsOf(url: string): { bot: string; everyone: string; worker(name: string): string } {
  const prefix = `errand:${Number(new URL(url).pathname.slice(1))}`;
  return { bot: `${prefix}:bot`, everyone: `${prefix}:roll-call`, worker: (name) => `${prefix}:worker:${name}` };
}
