import { createRequire } from 'node:module';
import type { SocketModeReceiver } from '@slack/bolt';
import type { Logger } from 'pino';
import { z } from 'zod';
import type { SlackSettings } from '../../src/config/config.js';
import { faultOf } from './faults.js';
import { clientOptions, sdkLogger } from './sdk-options.js';

// Bolt's index would also load Express and the other receivers, for good. This path is why package.json holds Bolt to
// one minor version.
const Receiver: typeof SocketModeReceiver = createRequire(import.meta.url)(
  '@slack/bolt/dist/receivers/SocketModeReceiver.js',
).default;

export interface Envelope {
  type: string;
  body: unknown;
  retry_num?: number;
  ack(): Promise<void>;
}

/** One Socket Mode connection. It never reconnects: the SDK's way ends the process when a retry fails. */
export interface Socket {
  /** Rejects with a DeliveryError. */
  opened: Promise<void>;
  /** `expiring` is Slack's notice to open the next connection; this one still works meanwhile. */
  ended: Promise<'closed' | 'expiring'>;
  close(): Promise<void>;
}

const Expiry = z.object({ type: z.literal('disconnect'), reason: z.enum(['warning', 'refresh_requested']) });

/** `signal` calls the opening off. */
export function openSocket(
  settings: SlackSettings,
  log: Logger,
  signal: AbortSignal,
  onEnvelope: (envelope: Envelope) => void,
): Socket {
  // No Bolt App stands behind the receiver, because an App acknowledges an event before anyone has stored it.
  const { client } = new Receiver({
    appToken: settings.appToken,
    logger: sdkLogger(log),
    autoReconnectEnabled: false,
    installerOptions: { clientOptions: clientOptions(settings, signal) },
  });
  client.on('slack_event', onEnvelope);

  const ended = new Promise<'closed' | 'expiring'>((resolve) => {
    client.on('disconnected', () => resolve('closed'));
    // Left to itself the SDK hangs up on the notice of expiry, and leaves a malformed frame's rejection unhandled.
    const sdkListeners = client.listeners('ws_message');
    const route = async (frame: unknown, ...rest: unknown[]): Promise<void> => {
      if (typeof frame === 'string' && Expiry.safeParse(JSON.parse(frame)).success) resolve('expiring');
      else await Promise.all(sdkListeners.map((listener) => listener(frame, ...rest)));
    };
    client.removeAllListeners('ws_message').on('ws_message', (frame, ...rest) => {
      route(frame, ...rest).catch((err) => log.warn({ err }, 'Slack sent a frame that cannot be read'));
    });
  });

  const opened = new Promise<void>((resolve, reject) => {
    const fail = (error: unknown): void => reject(faultOf(error ?? 'the socket closed', 'apps.connections.open'));
    signal.addEventListener('abort', () => fail(signal.reason));
    client.start().then(() => resolve(), fail);
  });

  return { opened, ended, close: () => client.disconnect() };
}
