import { setTimeout } from 'node:timers/promises';
import type { SessionInfo } from '@discordjs/ws';
import { GatewayCloseCodes, Routes } from 'discord-api-types/v10';
import type { Logger } from 'pino';
import { type Connection, DeliveryError } from '../../src/chat/platform.js';
import { SECOND } from '../../src/clock.js';
import { formatDuration } from '../../src/durations.js';
import { messageOf } from '../../src/errors.js';
import { backOff } from '../shared/back-off.js';
import type { Api } from './api.js';
import { BAD_TOKEN } from './faults.js';
import { runSocket } from './gateway-socket.js';
import { type GatewayInfo, gatewayPayload } from './payloads.js';

/** A new session that ends sooner counts as a failure, since each one spends from the daily budget. */
const STEADY_AFTER_MS = 5 * SECOND;
/** After this many failures the session's own address is given up. */
const MAX_RESUME_FAILURES = 10;

const OUTDATED = 'Discord no longer accepts the way this version of Errand connects. Update Errand.';
const FATAL_CLOSES: Record<number, string> = {
  [GatewayCloseCodes.AuthenticationFailed]: BAD_TOKEN,
  [GatewayCloseCodes.DisallowedIntents]:
    'The Discord bot may not read messages. At https://discord.com/developers/applications open the app, ' +
    'choose Bot, turn on Message Content Intent, and restart Errand.',
  [GatewayCloseCodes.ShardingRequired]: 'The Discord bot is in too many servers. Give Errand a bot of its own.',
  [GatewayCloseCodes.InvalidShard]: OUTDATED,
  [GatewayCloseCodes.InvalidAPIVersion]: OUTDATED,
  [GatewayCloseCodes.InvalidIntents]: OUTDATED,
};

interface GatewayOptions {
  api: Api;
  token: string;
  signal: AbortSignal;
  log: Logger;
  report(state: Connection): void;
  onEvent(name: string, payload: unknown): void;
}

/** Keeps a gateway connection up. Resolves when `signal` aborts, and never rejects. */
export async function stayConnected({ api, token, signal, log, report, onEvent }: GatewayOptions): Promise<void> {
  let resumable: { gateway: GatewayInfo; session: SessionInfo } | null = null;
  let failures = 0;

  async function admission(): Promise<GatewayInfo> {
    const gateway = await api.get(Routes.gatewayBot(), gatewayPayload, { signal });
    const wait = identifyDelay(gateway.session_start_limit);
    if (wait > 0) {
      const detail = `The bot has connected to Discord too often today, and waits ${formatDuration(wait)}.`;
      report({ state: 'connecting', detail });
      await setTimeout(wait, undefined, { signal });
    }
    signal.throwIfAborted();
    return gateway;
  }

  /** Resolves with why the connection ended. */
  async function connectOnce(): Promise<string> {
    const { gateway, session } = resumable ?? { gateway: await admission(), session: null };
    let readyAt = Number.POSITIVE_INFINITY;
    const onReady = (): void => {
      readyAt = performance.now();
      report({ state: 'connected' });
    };
    const ending = await runSocket({ token, gateway, session, signal, log, onReady, onEvent });

    const fatal = ending.code && FATAL_CLOSES[ending.code];
    if (fatal) api.fail(fatal);
    const upFor = performance.now() - readyAt;
    // A refused resume, too, shows that Discord is there.
    if (session ? upFor >= 0 || !ending.session : upFor >= STEADY_AFTER_MS) failures = 0;
    resumable = ending.session && failures < MAX_RESUME_FAILURES ? { gateway, session: ending.session } : null;
    return `The connection to Discord was lost${ending.code ? ` (code ${ending.code})` : ''}.`;
  }

  while (!signal.aborted) {
    let leastWait = 0;
    const detail = await connectOnce().catch((error) => {
      if (error instanceof DeliveryError) leastWait = error.retryAfterMs ?? 0;
      return messageOf(error);
    });
    if (signal.aborted) return;
    report({ state: 'connecting', detail });
    await Promise.allSettled([setTimeout(Math.max(leastWait, backOff(failures++)), undefined, { signal })]);
  }
}

/**
 * Discord resets the token of a bot that starts more sessions than its daily budget. Once half is spent, the rest are
 * spread over the time left. Discord does the counting, so this also holds for a bot that keeps being restarted.
 */
function identifyDelay({ total, remaining, reset_after: resetAfter }: GatewayInfo['session_start_limit']): number {
  return remaining >= total / 2 ? 0 : Math.ceil(resetAfter / (remaining + 1));
}
