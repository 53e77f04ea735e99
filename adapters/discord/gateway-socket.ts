import { setImmediate } from 'node:timers/promises';
import {
  DefaultWebSocketManagerOptions,
  type SessionInfo,
  WebSocketShard,
  type WebSocketShardDestroyOptions,
  WebSocketShardDestroyRecovery,
  WebSocketShardEvents,
} from '@discordjs/ws';
import { GatewayCloseCodes } from 'discord-api-types/v10';
import type { Logger } from 'pino';
import { SECOND } from '../../src/clock.js';
import { messageOf } from '../../src/errors.js';
import { INTENTS } from './invite.js';
import type { GatewayInfo } from './payloads.js';

const READY_WITHIN_MS = 20 * SECOND;
const ENDS_THE_SESSION = [GatewayCloseCodes.InvalidSeq, GatewayCloseCodes.SessionTimedOut];
const NORMAL_CLOSURE = 1000;

interface SocketOptions {
  token: string;
  gateway: GatewayInfo;
  /** Resumed if given. */
  session: SessionInfo | null;
  signal: AbortSignal;
  log: Logger;
  onReady(): void;
  onEvent(name: string, payload: unknown): void;
}

interface Ending {
  /** The close code, if the socket was closed from the other side. */
  code: number | null;
  /** Null if it cannot be resumed. */
  session: SessionInfo | null;
}

interface Socket {
  on(event: 'error', listener: (error: Error) => void): void;
  close(code: number): void;
  terminate(): void;
}

/**
 * The SDK's shard reconnects twice a second for ever, comes back to life if it is destroyed while connecting, and
 * waits 30 s for a silent peer to say goodbye. This one lives for one socket, and leaves reconnecting to its owner.
 */
class SingleUseShard extends WebSocketShard {
  onBroken: ((resumable: boolean) => void) | null = null;

  override async destroy({ recover }: WebSocketShardDestroyOptions = {}): Promise<void> {
    this.onBroken?.(recover === WebSocketShardDestroyRecovery.Resume);
  }

  async dispose(endSession: boolean, log: Logger): Promise<void> {
    // `connect` opens its socket a few microtasks after it is called.
    await setImmediate();
    const socket: Socket | null = Reflect.get(this, 'connection');
    socket?.on('error', (error) => log.debug(`Discord's socket was cut short: ${error.message}`));
    if (endSession) socket?.close(NORMAL_CLOSURE);
    socket?.terminate();
    await super.destroy();
  }
}

/** Runs one gateway socket until it breaks or `signal` aborts. Nothing of it is left when this resolves. */
export async function runSocket(options: SocketOptions): Promise<Ending> {
  const { token, gateway, signal, log } = options;
  let { session } = options;
  const shard = new SingleUseShard(
    {
      options: {
        ...DefaultWebSocketManagerOptions,
        token,
        intents: INTENTS,
        gatewayInformation: gateway,
        shardCount: 1,
        handshakeTimeout: null,
        helloTimeout: null,
        readyTimeout: null,
      },
      retrieveSessionInfo: () => session,
      updateSessionInfo(_shardId, update) {
        session = update ?? session;
      },
      waitForIdentify: () => Promise.resolve(),
    },
    0,
  );

  const cleanUp = new AbortController();
  const { code, resumable } = await new Promise<{ code: number | null; resumable: boolean }>((end) => {
    const cutShort = (): void => end({ code: null, resumable: true });
    const deadline = setTimeout(cutShort, READY_WITHIN_MS);
    const ready = (): void => {
      clearTimeout(deadline);
      if (!signal.aborted) options.onReady();
    };
    cleanUp.signal.addEventListener('abort', () => clearTimeout(deadline));
    signal.addEventListener('abort', cutShort, { signal: cleanUp.signal });

    shard.onBroken = (resumable) => end({ code: null, resumable });
    shard.on(WebSocketShardEvents.Closed, ({ code }) => end({ code, resumable: !ENDS_THE_SESSION.includes(code) }));
    shard.on(WebSocketShardEvents.Error, ({ error }) => log.debug(`Discord's gateway failed: ${messageOf(error)}`));
    shard.on(WebSocketShardEvents.Ready, ready);
    shard.on(WebSocketShardEvents.Resumed, ready);
    shard.on(WebSocketShardEvents.Dispatch, ({ data }) => {
      if (!signal.aborted) options.onEvent(data.t, data.d);
    });
    shard.connect().catch(cutShort);
  });

  cleanUp.abort();
  await shard.dispose(signal.aborted, log);
  return { code, session: resumable ? session : null };
}
