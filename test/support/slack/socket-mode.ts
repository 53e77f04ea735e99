import { randomUUID } from 'node:crypto';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Acknowledgement } from '../fake-chat.js';
import { BOT } from './workspace.js';

const ACK_DEADLINE_MS = 3_000;
/** After the deadline, then a minute later, then five. */
const RETRY_GAPS_MS = [ACK_DEADLINE_MS, 60_000, 300_000];

export function createSocketMode(speed: number, retries: boolean) {
  const server = new WebSocketServer({ noServer: true });
  const tickets = new Set<string>();
  const awaited = new Map<string, () => void>();
  const timers = new Set<NodeJS.Timeout>();
  const waiting: (() => void)[] = [];
  const open = () => [...server.clients].filter((socket) => socket.readyState === socket.OPEN);

  function later(ms, work) {
    const timer = setTimeout(() => {
      timers.delete(timer);
      work();
    }, ms);
    timers.add(timer.unref());
  }

  /** Each envelope goes to one connection: here, the newest. */
  function send(envelope, onAck): boolean {
    const socket = open().at(-1);
    if (!socket) return false;
    const id = randomUUID();
    awaited.set(id, onAck);
    socket.send(JSON.stringify({ envelope_id: id, ...envelope }));
    return true;
  }

  function welcome(socket: WebSocket) {
    // A killed bot resets its connection.
    socket.on('error', () => socket.terminate());
    socket.on('message', (data) => {
      const { envelope_id: id } = JSON.parse(String(data));
      awaited.get(id)?.();
      awaited.delete(id);
    });
    socket.send(JSON.stringify({ type: 'hello', num_connections: open().length }));
    for (const resolve of waiting.splice(0)) resolve();
  }

  const drop = () => {
    for (const socket of server.clients) socket.terminate();
  };

  return {
    drop,
    /** As if every retry had been spent. */
    forget() {
      for (const timer of timers) clearTimeout(timer);
    },
    count: () => open().length,
    connected: () => new Promise<void>((resolve) => (open().length > 0 ? resolve() : waiting.push(resolve))),
    sendFrame: (frame: string) => open().at(-1)?.send(frame),
    ticket() {
      const ticket = randomUUID();
      tickets.add(ticket);
      return ticket;
    },
    upgrade(request, socket, head) {
      if (tickets.delete(request.url.split('ticket=')[1])) server.handleUpgrade(request, socket, head, welcome);
      else socket.destroy();
    },
    /** Sends an event, and again until it is acknowledged. A try that finds no connection is spent. */
    publish(event, { onAck = () => {}, firstTry = 0 } = {}) {
      const payload = { type: 'event_callback', team_id: BOT.team, event_id: `Ev${randomUUID()}`, event };
      let acknowledged = false;
      const attempt = (number) => {
        if (acknowledged) return;
        send({ type: 'events_api', payload, retry_attempt: number, retry_reason: number ? 'timeout' : '' }, () => {
          acknowledged = true;
          onAck();
        });
        if (retries && number < RETRY_GAPS_MS.length) later(RETRY_GAPS_MS[number] / speed, () => attempt(number + 1));
      };
      attempt(firstTry);
    },
    /** Sends a command or a click, once. */
    request: (type, payload): Acknowledgement =>
      new Promise((resolve) => {
        const start = performance.now();
        const envelope = { type, payload, accepts_response_payload: true };
        if (send(envelope, () => resolve(performance.now() - start)))
          setTimeout(resolve, ACK_DEADLINE_MS, null).unref();
        else resolve(null);
      }),
    close() {
      for (const timer of timers) clearTimeout(timer);
      drop();
      server.close();
    },
  };
}

export type SocketMode = ReturnType<typeof createSocketMode>;
