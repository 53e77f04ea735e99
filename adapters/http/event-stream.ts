import type { UnderlyingSource } from 'node:stream/web';
import type { Api } from './route.js';

// Proxies close a connection that stays silent, commonly after a minute.
const HEARTBEAT_MS = 15_000;

const HEADERS = { 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-store', 'X-Accel-Buffering': 'no' };

/** One server-sent event. JSON has no raw line ends, so the data is always one line. */
export const serverEvent = (name: string, json: string, id?: number): string =>
  `event: ${name}\n${id === undefined ? '' : `id: ${id}\n`}data: ${json}\n\n`;

/**
 * Asks `produce` for more only when the socket has taken what came before, so a slow reader costs one piece of text.
 * Its signals abort when the reader leaves or the server stops.
 */
export function eventStream(api: Api, produce: (signals: AbortSignal[]) => AsyncGenerator<string, void>): Response {
  const left = new AbortController();
  const pieces = produce([left.signal, api.stopping]);
  const source: UnderlyingSource<Uint8Array> = {
    async pull(controller) {
      const send = (text: string): void => {
        if (!left.signal.aborted) controller.enqueue(Buffer.from(text));
      };
      const heartbeat = setInterval(send, HEARTBEAT_MS, ':\n\n');
      let next: IteratorResult<string, void> | null = null;
      try {
        next = await pieces.next();
      } catch (err) {
        api.core.log.error({ err }, 'An event stream failed');
      }
      clearInterval(heartbeat);
      if (next && !next.done) send(next.value);
      else if (!left.signal.aborted) controller.close();
    },
    async cancel() {
      left.abort();
      await pieces.return();
    },
  };
  return new Response(new ReadableStream(source, { highWaterMark: 0 }), { headers: HEADERS });
}
