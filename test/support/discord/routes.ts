import type { Call } from '../fake-chat.js';
import { applyBody, check, choicesBody, commandsBody, formBody, messageBody, threadBody } from './rules.js';
import {
  APPLICATION,
  ApiError,
  BOT,
  BOT_ROLE,
  CAN,
  CAN_THREAD,
  EPHEMERAL,
  FORUM_TAG,
  GUILD,
  invalid,
  payloadOf,
  TYPE,
  USERS,
  userOf,
  type World,
} from './world.js';

const MESSAGE_CONTENT_FLAG = 1 << 19;
const NONCE_LIFETIME_MS = 120_000;
const TOKEN_LIFETIME_MS = 15 * 60_000;
export const ACKNOWLEDGE_WITHIN_MS = 3000;

export interface Route {
  /** The method and the path, in which `:name` stands for one segment. */
  name: string;
  kind: Call['kind'];
  /** Gives the reply's JSON, or nothing for a 204. */
  handle(request: { params: string[]; query: URLSearchParams; body: object; files: object[] }): unknown;
}

export function createRoutes(
  world: World,
  settings: { historyHasNonces: boolean; messageContent: boolean; invited: boolean; interactionsUrl: string | null },
  gatewayInfo: () => object,
): Route[] {
  const route = (name, handle, kind = 'other'): Route => ({ name, kind, handle });
  const inGuild = (id, reply) => {
    if (id !== GUILD) throw new ApiError(404, 10004, 'Unknown Guild');
    return reply;
  };
  const person = (id, code) => {
    if (!Object.values(USERS).includes(id)) throw new ApiError(404, code, 'Unknown User');
    return userOf(id);
  };
  const channels = () => [...world.channels.values()];
  const messageIn = (channel, id) => {
    const message = world.messages.get(id);
    if (message?.channel !== channel || message.onlyFor) throw new ApiError(404, 10008, 'Unknown Message');
    return message;
  };
  const refuseIfLocked = (channel) => {
    if (channel.thread_metadata?.locked) throw new ApiError(403, 160005, 'Thread is locked');
  };

  function post({ params: [id], body, files }) {
    const sending = world.isThread(world.enter(id)) ? CAN_THREAD.send : CAN.send;
    const channel = world.enter(id, sending, ...files.map(() => CAN.attach));
    if (channel.type === TYPE.forum) throw new ApiError(400, 50008, 'Cannot send messages in a non-text channel');
    if (world.closedDms.has(channel.recipient)) throw new ApiError(403, 50007, 'Cannot send messages to this user');
    refuseIfLocked(channel);
    const checked = check(messageBody, body);
    const { nonce } = checked;
    const isRepeat = (earlier) => earlier.nonce === nonce && Date.now() - earlier.postedAt < NONCE_LIFETIME_MS;
    const message =
      (nonce && checked.enforce_nonce && [...world.messages.values()].find(isRepeat)) ||
      world.addMessage(applyBody({ channel: id, author: BOT, nonce, postedAt: Date.now() }, checked, files));
    return { ...payloadOf(message), nonce };
  }

  function edit({ params: [channel, id], body }) {
    const { thread_metadata: thread } = world.enter(channel);
    const message = messageIn(channel, id);
    if (thread?.archived) throw new ApiError(400, 50083, 'Thread is archived');
    if (message.author !== BOT) throw new ApiError(403, 50005, 'Cannot edit a message authored by another user');
    return payloadOf(applyBody(message, check(messageBody, body)));
  }

  function history({ params: [id], query }) {
    if (world.enter(id, CAN.read).type === TYPE.forum) throw new ApiError(400, 50008, 'Not a text channel');
    const limit = Number(query.get('limit') ?? 50);
    const after = query.get('after');
    if (!(limit >= 1 && limit <= 100) || !/^\d+$/.test(after ?? '0')) throw invalid('limit or after');
    const before = query.get('before');
    const all = [...world.messages.values()]
      .filter((message) => message.channel === id && !message.onlyFor)
      .filter((message) => !before || BigInt(message.id) < BigInt(before));
    const page = after
      ? all.filter((message) => BigInt(message.id) > BigInt(after)).slice(0, limit)
      : all.slice(-limit);
    return page
      .reverse()
      .map((message) => ({ ...payloadOf(message), ...(settings.historyHasNonces && { nonce: message.nonce }) }));
  }

  function threadFromMessage({ params: [channel, id], body }) {
    if (world.enter(channel, CAN_THREAD.create).type !== TYPE.text)
      throw new ApiError(400, 50024, 'Wrong channel type');
    messageIn(channel, id);
    if (world.channels.has(id)) throw new ApiError(400, 160004, 'A thread has already been created for this message');
    return world.openThread(channel, id, { name: check(threadBody, body).name });
  }

  function forumPost({ params: [forum], body, files }) {
    const { name, message, applied_tags: tags } = check(threadBody, body);
    if (world.enter(forum, CAN.send).type !== TYPE.forum || !message) throw invalid('not a forum post');
    if (!tags.includes(FORUM_TAG)) throw new ApiError(400, 40067, 'A tag is required to create a forum post');
    const first = applyBody({ author: BOT }, message, files);
    const thread = world.openThread(forum, world.nextId(), { name });
    return { ...thread, message: payloadOf(world.addMessage({ ...first, id: thread.id, channel: thread.id })) };
  }

  function changeThread({ params: [id], body }) {
    const thread = world.enter(id, CAN_THREAD.send);
    refuseIfLocked(thread);
    world.setArchived(thread, body.archived);
    return thread;
  }

  function reply(interaction, body, ephemeral) {
    const fields = { channel: interaction.channel, author: BOT, ...(ephemeral && { onlyFor: interaction.user }) };
    return payloadOf(world.addMessage(applyBody(fields, check(messageBody, body))));
  }

  function callback({ params: [id, token], body: { type, data = {} } }) {
    const interaction = world.interactions.get(token);
    if (interaction?.response) throw new ApiError(400, 40060, 'Interaction has already been acknowledged');
    if (interaction?.id !== id || interaction.refused || Date.now() - interaction.at > ACKNOWLEDGE_WITHIN_MS) {
      throw new ApiError(404, 10062, 'Unknown interaction');
    }
    if (!{ 2: [4, 5, 9], 3: [4, 5, 6], 4: [8], 5: [4, 5] }[interaction.type].includes(type))
      throw invalid(`callback type ${type}`);
    if (type === 9) check(formBody, data);
    if (type === 8) check(choicesBody, data);
    if (type === 4) reply(interaction, data, data.flags & EPHEMERAL);
    interaction.loading = type === 5;
    interaction.response = { type, data };
    interaction.onResponse(interaction.response);
  }

  function followUp({ params: [application, token], body }) {
    const interaction = world.interactions.get(token);
    if (application !== APPLICATION || !interaction?.response) throw new ApiError(404, 10015, 'Unknown Webhook');
    if (interaction.expired || Date.now() - interaction.at > TOKEN_LIFETIME_MS) {
      throw new ApiError(401, 50027, 'Invalid Webhook Token');
    }
    // The first follow-up takes the place of the loading message, and keeps its visibility.
    const flags = interaction.loading ? interaction.response.data.flags : body.flags;
    const message = reply(interaction, body, flags & EPHEMERAL);
    interaction.loading = false;
    return message;
  }

  return [
    route('POST /channels/:id/messages', post, 'post'),
    route('PATCH /channels/:id/messages/:id', edit, 'edit'),
    route('GET /channels/:id/messages', history, 'history'),
    route(
      'GET /channels/:id/messages/:id',
      ({ params: [channel, id] }) => payloadOf(messageIn(channel, id)),
      'history',
    ),
    route('POST /channels/:id/messages/:id/threads', threadFromMessage),
    route('POST /channels/:id/threads', forumPost, 'post'),
    route('GET /channels/:id', ({ params: [id] }) => world.enter(id)),
    route('PATCH /channels/:id', changeThread),
    route('POST /interactions/:id/:token/callback', callback),
    route('POST /webhooks/:id/:token', followUp),
    route('PUT /applications/:id/commands', ({ params: [id], body }) => {
      if (id !== APPLICATION) throw new ApiError(403, 50001, 'Missing Access');
      world.commands = check(commandsBody, body);
      return world.commands;
    }),
    route('GET /applications/@me', () => ({
      id: APPLICATION,
      name: 'Errand',
      flags: settings.messageContent ? MESSAGE_CONTENT_FLAG : 0,
      interactions_endpoint_url: settings.interactionsUrl,
      owner: userOf(USERS.admin),
      team: null,
    })),
    route('GET /gateway/bot', gatewayInfo),
    route('GET /users/@me', () => userOf(BOT)),
    route('GET /users/@me/guilds', () => (settings.invited ? [{ id: GUILD, name: 'Loopback' }] : [])),
    route('POST /users/@me/channels', ({ body }) => world.enter(world.dmChannel(person(body.recipient_id, 10013).id))),
    route('GET /users/:id', ({ params: [id] }) => person(id, 10013)),
    route('GET /guilds/:id/roles', ({ params: [id] }) => inGuild(id, world.roles)),
    route(`GET /guilds/:id/members/${BOT}`, ({ params: [id] }) =>
      inGuild(id, { roles: [BOT_ROLE], user: userOf(BOT) }),
    ),
    route('GET /guilds/:id/members/:id', ({ params: [id, user] }) =>
      inGuild(id, { ...world.memberOf(user), user: person(user, 10007) }),
    ),
    route('GET /guilds/:id/channels', ({ params: [id] }) =>
      inGuild(id, channels()).filter((channel) => channel.guild_id && !world.isThread(channel)),
    ),
    route('GET /guilds/:id/threads/active', ({ params: [id] }) => ({
      threads: inGuild(id, channels()).filter((channel) => channel.thread_metadata?.archived === false),
    })),
  ];
}
