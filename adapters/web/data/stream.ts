import { SECOND } from '../../../src/clock.js';
import { ApiError, request } from './api.js';

const FIRST_RETRY_MS = SECOND / 2;
const LONGEST_RETRY_MS = 5 * SECOND;

export interface ServerEvent {
  name: string;
  data: unknown;
}

interface Listener {
  /** Gets the events of one read. Returns true if no more are wanted. */
  onEvents(events: ServerEvent[]): boolean;
  onLost?(): void;
  /** A connection that is silent for so long is dead, though no error may ever say so. */
  silenceMs: number;
}

/**
 * Follows server-sent events until the signal aborts, carrying on after the last one whenever the connection breaks.
 * A browser has six connections to a host for all its tabs, so a hidden tab gives its own up.
 */
export async function followStream(path: string, listener: Listener, signal: AbortSignal): Promise<void> {
  let lastId = '';
  let retryMs = FIRST_RETRY_MS;
  if (document.hidden) await whenShown(0);
  while (!signal.aborted) {
    const attempt = new AbortController();
    const drop = (): void => attempt.abort();
    const ended = AbortSignal.any([signal, attempt.signal]);
    document.addEventListener('visibilitychange', () => document.hidden && drop(), { signal: ended });
    addEventListener('offline', drop, { signal: ended });
    let watchdog = setTimeout(drop, listener.silenceMs);
    try {
      const response = await request(path, { signal: ended, headers: { 'Last-Event-ID': lastId } });
      for await (const blocks of blocksOf(response)) {
        clearTimeout(watchdog);
        watchdog = setTimeout(drop, listener.silenceMs);
        retryMs = FIRST_RETRY_MS;
        const events = blocks.flatMap(eventOf);
        lastId = events.findLast(({ id }) => id !== undefined)?.id ?? lastId;
        if (events.length > 0 && listener.onEvents(events)) return;
      }
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (error.status === 404) return;
    } finally {
      clearTimeout(watchdog);
      drop();
    }
    if (signal.aborted) return;
    if (!document.hidden) listener.onLost?.();
    await whenShown(retryMs);
    retryMs = Math.min(retryMs * 2, LONGEST_RETRY_MS);
  }
}

async function* blocksOf({ body }: Response): AsyncGenerator<string[]> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = '';
  while (reader) {
    const { done, value } = await reader.read().catch(() => {
      throw new ApiError(0, 'The connection broke.');
    });
    if (done) return;
    const blocks = (unfinished + value).split('\n\n');
    unfinished = blocks.pop() ?? '';
    yield blocks;
  }
}

function eventOf(block: string): (ServerEvent & { id?: string })[] {
  const [, name, id, json] = /^event: (\w+)\n(?:id: (\d+)\n)?data: (.*)$/s.exec(block) ?? [];
  return name && json ? [{ name, id, data: JSON.parse(json) }] : [];
}

/** Resolves after `ms`, or sooner if the network or the reader comes back; but never while the tab is hidden. */
function whenShown(ms: number): Promise<void> {
  return new Promise((resolve) => {
    const waiting = new AbortController();
    const retry = (): void => {
      if (document.hidden) return;
      waiting.abort();
      resolve();
    };
    setTimeout(retry, ms);
    addEventListener('online', retry, waiting);
    document.addEventListener('visibilitychange', retry, waiting);
  });
}
