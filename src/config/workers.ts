import { hostname } from 'node:os';
import { SECOND } from '../clock.js';
import { duration, readable, trimmed } from './values.js';

/** It becomes part of Redis keys, in which BullMQ allows no colon. */
export const WORKER_NAME = /^[a-z\d][a-z\d_.-]{0,62}$/;

export const workerName = readable('Write one word of letters, digits and - _ . signs, such as build-1.', (text) =>
  WORKER_NAME.test(text.toLowerCase()) ? text.toLowerCase() : null,
);

export const nameOfMachine = (): string => /[a-z\d][a-z\d_-]{0,62}/.exec(hostname().toLowerCase())?.[0] ?? 'worker';

export const redisUrl = trimmed.refine(
  (url) => /^rediss?:\/\/[^/]/.test(url) && URL.canParse(url) && /^(\/\d*)?$/.test(new URL(url).pathname),
  'Write redis://:password@host:6379, or rediss:// for TLS. Percent-encode any / ? # or % in the password.',
);

export const workerTimeout = duration.refine(
  (ms) => ms >= SECOND && ms <= 3_600 * SECOND,
  'Write a time from 1s to 1h, such as 45s.',
);
