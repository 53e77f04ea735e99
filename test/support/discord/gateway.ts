import { randomUUID } from 'node:crypto';
import { WebSocketServer } from 'ws';
import { APPLICATION, BOT, GUILD, TOKEN, userOf, type World } from './world.js';

const OP = { dispatch: 0, heartbeat: 1, identify: 2, resume: 6, invalidSession: 9, hello: 10, heartbeatAck: 11 };
const INTENT = { guilds: 1, guildMessages: 1 << 9, directMessages: 1 << 12, messageContent: 1 << 15 };

export interface GatewaySettings {
  /** Whether the privileged intent is switched on for the application. */
  messageContent: boolean;
  heartbeatMs: number;
  /** What is left of the 1,000 sessions a day, and when the day ends. */
  budget: { remaining: number; resetAfterMs: number };
  /** While set, sockets are accepted and then neither read nor written. */
  silent: boolean;
  /** Without it, a bot learns of a thread only by asking. */
  announceThreads: boolean;
}

/** Discord's gateway. A session outlives its socket, and a resume replays what it missed. */
export function createGateway(world: World, settings: GatewaySettings, url: () => string, violations: string[]) {
  const server = new WebSocketServer({ noServer: true });
  const sessions = new Map();
  const handshakes: ('identify' | 'resume')[] = [];
  const send = (socket, packet) => socket?.send(JSON.stringify(packet));

  function emit(session, event, payload) {
    const packet = JSON.stringify({ op: OP.dispatch, t: event, s: session.packets.length + 1, d: payload });
    session.packets.push(packet);
    if (!settings.silent) session.socket?.send(packet);
  }

  world.dispatch = (event, payload) => {
    if (event.startsWith('THREAD_') && !settings.announceThreads) return;
    for (const session of sessions.values()) {
      const visible = asSeenWith(session.intents, event, payload);
      if (visible) emit(session, event, visible);
    }
  };

  function attach(session, socket) {
    session.socket = socket;
    socket.on('close', (code) => {
      if (session.socket === socket) session.socket = null;
      if (code === 1000 || code === 1001) sessions.delete(session.id);
    });
  }

  function identify(socket, { intents }) {
    if (intents & INTENT.messageContent && !settings.messageContent) return socket.close(4014, 'Disallowed intent(s).');
    if (--settings.budget.remaining < 0) violations.push('identified beyond the daily budget');
    // Nobody will come back for the sessions of a bot that was killed.
    for (const earlier of sessions.values()) if (!earlier.socket) sessions.delete(earlier.id);
    const session = { id: randomUUID(), intents, packets: [] };
    sessions.set(session.id, session);
    attach(session, socket);
    emit(session, 'READY', {
      user: userOf(BOT),
      application: { id: APPLICATION },
      guilds: [{ id: GUILD, unavailable: true }],
      session_id: session.id,
      resume_gateway_url: url(),
    });
    const all = [...world.channels.values()].filter((channel) => channel.guild_id);
    const channels = all.filter((channel) => !world.isThread(channel)).map(({ guild_id, ...channel }) => channel);
    const threads = all.filter((channel) => channel.thread_metadata?.archived === false);
    if (intents & INTENT.guilds) emit(session, 'GUILD_CREATE', { id: GUILD, roles: world.roles, channels, threads });
  }

  function resume(socket, { session_id: id, seq }) {
    const session = sessions.get(id);
    if (!session) return send(socket, { op: OP.invalidSession, d: false });
    attach(session, socket);
    for (const packet of session.packets.slice(seq)) socket.send(packet);
    emit(session, 'RESUMED', {});
  }

  function accept(socket) {
    socket.on('error', () => socket.terminate());
    if (settings.silent) return;
    socket.on('message', (bytes) => {
      const { op, d } = JSON.parse(String(bytes));
      if (settings.silent) return;
      if (op === OP.heartbeat) return send(socket, { op: OP.heartbeatAck });
      if (op !== OP.identify && op !== OP.resume) return socket.close(4001, 'Unknown opcode.');
      handshakes.push(op === OP.identify ? 'identify' : 'resume');
      if (d.token !== TOKEN) return socket.close(4004, 'Authentication failed.');
      (op === OP.identify ? identify : resume)(socket, d);
    });
    send(socket, { op: OP.hello, d: { heartbeat_interval: settings.heartbeatMs } });
  }

  return {
    handshakes,
    upgrade: (request, socket, head) => server.handleUpgrade(request, socket, head, accept),
    sockets: () => server.clients.size,
    isConnected: () => [...sessions.values()].some(({ socket }) => socket && socket.readyState === socket.OPEN),
    endSessions: () => sessions.clear(),
    /** They stay open, and answer nothing, not even a goodbye. */
    freezeSockets() {
      for (const socket of server.clients) socket.pause();
    },
    closeSockets(code?: number) {
      for (const socket of server.clients) code ? socket.close(code) : socket.terminate();
    },
    info: () => ({
      url: url(),
      shards: 1,
      session_start_limit: {
        total: 1000,
        remaining: settings.budget.remaining,
        reset_after: settings.budget.resetAfterMs,
        max_concurrency: 1,
      },
    }),
  };
}

function asSeenWith(intents, event, payload) {
  if (event === 'INTERACTION_CREATE') return payload;
  if (event !== 'MESSAGE_CREATE') return intents & INTENT.guilds ? payload : null;
  if (!payload.guild_id) return intents & INTENT.directMessages ? payload : null;
  if (!(intents & INTENT.guildMessages)) return null;
  const readable = intents & INTENT.messageContent || payload.mentions.some(({ id }) => id === BOT);
  return readable ? payload : { ...payload, content: '' };
}
