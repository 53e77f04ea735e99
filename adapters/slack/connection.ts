import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { type Connection, DeliveryError } from '../../src/chat/platform.js';
import { SECOND } from '../../src/clock.js';
import type { SlackSettings } from '../../src/config/config.js';
import { messageOf } from '../../src/errors.js';
import { backOff } from '../shared/back-off.js';
import { SetupFault } from './faults.js';
import { CALL_TIMEOUT_MS } from './sdk-options.js';
import { type Envelope, openSocket, type Socket } from './socket.js';

interface Link<Bot> {
  settings: SlackSettings;
  log: Logger;
  /** Checks the bot token, and says whose it is. */
  signIn(signal: AbortSignal): Promise<Bot>;
  onEnvelope(envelope: Envelope, bot: Bot): void;
  report(state: Connection): void;
}

// A connection that ends sooner counts as a failure, so that one which keeps dropping is not reopened at full speed.
const STEADY_MS = SECOND;

/** Keeps a socket open until `stop`, or until a token is refused. Resolves once every socket is closed. */
export async function stayConnected<Bot>(link: Link<Bot>, stop: AbortSignal): Promise<void> {
  let failures = 0;
  let expiring: Socket | null = null;
  while (!stop.aborted) {
    let waitMs = 0;
    try {
      const socket = await open(link, stop);
      const openedAt = performance.now();
      const retired: Promise<void> | undefined = expiring?.close();
      link.report({ state: 'connected' });
      const ending = await unlessStopped(socket.ended, stop);
      await retired;
      expiring = ending === 'closed' ? null : socket;
      if (performance.now() - openedAt > STEADY_MS) failures = 0;
      if (ending === 'closed') link.report({ state: 'connecting', detail: 'The connection to Slack was lost.' });
    } catch (error) {
      if (error instanceof SetupFault) {
        link.report({ state: 'failed', detail: error.message });
        break;
      }
      link.report({ state: 'connecting', detail: messageOf(error) });
      if (error instanceof DeliveryError) waitMs = error.retryAfterMs ?? 0;
    }
    await pause(Math.max(waitMs, backOff(failures++)), stop);
  }
  await expiring?.close();
}

async function open<Bot>(link: Link<Bot>, stop: AbortSignal): Promise<Socket> {
  const attempt = new AbortController();
  const callOff = (): void => attempt.abort(new Error('timed out'));
  const timer = setTimeout(callOff, CALL_TIMEOUT_MS);
  stop.addEventListener('abort', callOff);
  let socket: Socket | null = null;
  try {
    const bot = await link.signIn(attempt.signal);
    attempt.signal.throwIfAborted();
    socket = openSocket(link.settings, link.log, attempt.signal, (envelope) => link.onEnvelope(envelope, bot));
    await socket.opened;
    return socket;
  } catch (error) {
    await socket?.close();
    throw error;
  } finally {
    clearTimeout(timer);
    stop.removeEventListener('abort', callOff);
  }
}

function unlessStopped<Value>(waiting: Promise<Value>, stop: AbortSignal): Promise<Value | 'stopped'> {
  if (stop.aborted) return Promise.resolve('stopped');
  return new Promise((resolve, reject) => {
    const stopped = (): void => resolve('stopped');
    stop.addEventListener('abort', stopped);
    waiting.then(resolve, reject).finally(() => stop.removeEventListener('abort', stopped));
  });
}

async function pause(ms: number, stop: AbortSignal): Promise<void> {
  try {
    await sleep(ms, undefined, { signal: stop });
  } catch (error) {
    if (!stop.aborted) throw error;
  }
}
