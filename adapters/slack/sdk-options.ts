import { format } from 'node:util';
import { LogLevel, type Logger as SdkLogger, type WebClientOptions } from '@slack/web-api';
import type { Logger } from 'pino';
import { SECOND } from '../../src/clock.js';
import type { SlackSettings } from '../../src/config/config.js';

export const CALL_TIMEOUT_MS = 10 * SECOND;

/** One try, at once. The SDK's own retries post twice, and its queue holds every method up for one 429. */
export function clientOptions(settings: SlackSettings, signal?: AbortSignal): WebClientOptions {
  return {
    ...(settings.apiUrl === null ? {} : { slackApiUrl: settings.apiUrl }),
    ...(signal ? { fetch: (url, init) => fetch(url, { ...init, signal }) } : { timeout: CALL_TIMEOUT_MS }),
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
    maxRequestConcurrency: Number.POSITIVE_INFINITY,
  };
}

/** The adapter reports each failure itself, with its remedy, so the SDK's own account is only for debugging. */
export function sdkLogger(log: Logger): SdkLogger {
  const to =
    (level: 'trace' | 'debug', sdkLevel: LogLevel) =>
    (...parts: unknown[]): void => {
      if (log.isLevelEnabled(level)) log[level]({ sdk: sdkLevel }, format(...parts));
    };
  return {
    debug: to('trace', LogLevel.DEBUG),
    info: to('debug', LogLevel.INFO),
    warn: to('debug', LogLevel.WARN),
    error: to('debug', LogLevel.ERROR),
    getLevel: () => LogLevel.INFO,
    setLevel: () => undefined,
    setName: () => undefined,
  };
}
