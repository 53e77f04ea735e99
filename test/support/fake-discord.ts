import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { inviteLink } from '../../adapters/discord/invite.js';
import { createGateway } from './discord/gateway.js';
import { createPeople } from './discord/people.js';
import { createRest } from './discord/rest.js';
import { createRoutes } from './discord/routes.js';
import {
  APPLICATION,
  BOT,
  BOT_ROLE,
  CHANNELS,
  createWorld,
  FORUM,
  GROUP,
  TOKEN,
  TYPE,
  USERS,
} from './discord/world.js';
import type { FakeChat, FakeChatOptions } from './fake-chat.js';
import { createFileHost } from './file-host.js';

export interface FakeDiscordOptions extends FakeChatOptions {
  /** How far Discord's clock is ahead of this machine's. */
  clockAheadMs?: number;
}

export type FakeDiscord = Awaited<ReturnType<typeof startFakeDiscord>>;

/** Discord on loopback: one server, whose bot has exactly the permissions that the invite link asks for. */
export async function startFakeDiscord({ speed = 20, clockAheadMs = 0 }: FakeDiscordOptions = {}) {
  const permissions = BigInt(new URL(inviteLink(APPLICATION)).searchParams.get('permissions'));
  const world = createWorld(permissions, clockAheadMs);
  const server = createServer({ keepAliveTimeout: 600_000 }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  let down = false;
  const stalledUpgrades = [];

  const violations: string[] = [];
  const settings = {
    messageContent: true,
    invited: true,
    interactionsUrl: null,
    heartbeatMs: 41_250,
    budget: { remaining: 1000, resetAfterMs: 86_400_000 },
    silent: false,
    announceThreads: true,
    historyHasNonces: false,
    refuseAcknowledgements: false,
    stallUpgrades: false,
  };
  const gateway = createGateway(world, settings, () => `ws://${address}`, violations);
  const fileHost = createFileHost(() => chat);
  let signature = 0;
  const upload = (file) => {
    const { id, name, size } = fileHost.add(file);
    return () => ({ id, filename: name, size, url: `http://${address}/attachments/${id}/${signature}` });
  };
  const { see, ...people } = createPeople(
    world,
    {
      isConnected: gateway.isConnected,
      refusesAcknowledgements: () => settings.refuseAcknowledgements,
    },
    upload,
  );
  const botMessages = () => [...world.messages.values()].filter(({ author }) => author === BOT);

  const chat: FakeChat = {
    name: 'discord',
    env: { DISCORD_TOKEN: TOKEN, DISCORD_API_URL: `http://${address}/api` },
    users: USERS,
    botUser: BOT,
    group: GROUP,
    channels: CHANNELS,
    calls: [],
    violations,
    sabotage: null,
    ...people,

    async connected() {
      while (!gateway.isConnected() || world.commands.length === 0) {
        if (!server.listening) throw new Error('The server closed before a bot connected');
        await setTimeout(10);
      }
    },
    at: (user) => `<@${user}>`,
    dmChannel: world.dmChannel,
    messages: ({ channel, thread } = {}) =>
      botMessages()
        .filter(({ onlyFor }) => !onlyFor)
        .map(see)
        .filter(
          (seen) => (channel ?? seen.channel) === seen.channel && (thread === undefined || thread === seen.thread),
        ),
    whispers: (user) =>
      botMessages()
        .filter(({ onlyFor, channel }) => onlyFor === user || channel === world.dmChannel(user))
        .map(see),

    redeliver: ({ id }) => world.announce(world.messages.get(id)),
    dropSockets: () => gateway.closeSockets(),
    setDown(isDown) {
      down = isDown;
      if (!down) return;
      gateway.endSessions();
      gateway.closeSockets();
      server.closeAllConnections();
      for (const socket of stalledUpgrades) socket.destroy();
    },
    deleteMessage: ({ id }) => void world.messages.delete(id),
    deleteFiles: () => fileHost.files.clear(),
    removeBot: world.removeBot,
    async close() {
      chat.setDown(true);
      await new Promise((resolve) => server.close(resolve));
    },
  };

  const serve = createRest(world, createRoutes(world, settings, gateway.info), chat, speed);
  server.on('request', (request, response) => {
    const [, route, id, signed] = request.url.split('/');
    if (down) request.socket.resetAndDestroy();
    else if (route === 'attachments') {
      if (request.headers.authorization) violations.push('The token was sent to the file server');
      fileHost.serve(id, response, signed === String(signature) ? undefined : { status: 404, page: 'Expired' });
    } else if (!settings.silent) serve(request, response);
  });
  server.on('upgrade', (request, socket, head) => {
    if (down) socket.resetAndDestroy();
    else if (settings.stallUpgrades) stalledUpgrades.push(socket.on('error', () => socket.destroy()));
    else gateway.upgrade(request, socket, head);
  });

  // What only Discord has.
  return Object.assign(chat, people, {
    /** May be changed at any time. */
    settings,
    gateway,
    stalledUpgrades,
    makePrivate: world.makePrivate,
    bot: { user: BOT, role: BOT_ROLE },
    /** Requires a tag. `say` without a thread starts a post there. */
    forum: FORUM,
    threadName: (thread: string) => world.channels.get(thread)?.name,
    /** A message as the bot wrote it, escapes and all. */
    source: (id: string) => world.messages.get(id),
    openPrivateThread: (parent: string) => world.openThread(parent, world.nextId(), { type: TYPE.privateThread }).id,
    archive(thread: string, { locked = false } = {}) {
      world.channels.get(thread).thread_metadata.locked = locked;
      world.setArchived(world.channels.get(thread), true);
    },
    /** As if a quarter of an hour had passed for every interaction so far. */
    expireTokens() {
      for (const interaction of world.interactions.values()) interaction.expired = true;
    },
    /** Every address of a file that was handed out so far stops working. */
    expireAddresses: () => void signature++,
    closeDms: (user: string) => void world.closedDms.add(user),
  });
}
