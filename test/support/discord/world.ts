import type { Seen } from '../fake-chat.js';

const EPOCH = 1_420_070_400_000;

export const TOKEN = 'loopback.discord.bot-token';
export const GUILD = '900000000000000001';
export const APPLICATION = '900000000000000002';
export const BOT = '900000000000000003';
export const BOT_ROLE = '900000000000000004';
export const MONITOR = '900000000000000006';
export const GROUP = '900000000000000005';
export const FORUM = '700000000000000005';
export const FORUM_TAG = '700000000000000006';
export const USERS = {
  alice: '800000000000000001',
  bob: '800000000000000002',
  carol: '800000000000000003',
  admin: '800000000000000004',
  stranger: '800000000000000005',
};
export const CHANNELS = {
  dev: '700000000000000001',
  app: '700000000000000002',
  secret: '700000000000000003',
  closed: '700000000000000004',
};

export const TYPE = { text: 0, dm: 1, thread: 11, privateThread: 12, forum: 15 };
export const EPHEMERAL = 64;
export const CAN = { view: 1n << 10n, send: 1n << 11n, attach: 1n << 15n, read: 1n << 16n };
export const CAN_THREAD = { create: 1n << 35n, send: 1n << 38n };

/** An error reply. `violation` marks one that a correct bot never earns. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: number,
    message: string,
    readonly violation = false,
  ) {
    super(message);
  }
}

export const invalid = (detail: string) => new ApiError(400, 50035, `Invalid Form Body: ${detail}`, true);

export const userOf = (id: string) => ({
  id,
  username: Object.entries(USERS).find(([, each]) => each === id)?.[0] ?? (id === MONITOR ? 'Monitor' : 'Errand'),
  global_name: null,
  ...(!Object.values(USERS).includes(id) && { bot: true }),
});

/** One server with its people, channels and messages. Channels are kept as Discord sends them. */
export function createWorld(permissions: bigint, clockAheadMs: number) {
  let lastId = 0n;
  const overwrite = (id, allow, deny) => ({ id, type: 0, allow: String(allow), deny: String(deny) });
  const overwrites = {
    secret: [overwrite(GUILD, 0n, CAN.view), overwrite(BOT_ROLE, CAN.view, 0n)],
    closed: [overwrite(BOT_ROLE, 0n, CAN.send | CAN_THREAD.create | CAN_THREAD.send)],
  };
  const tags = [{ id: FORUM_TAG, name: 'job', moderated: false }];
  const channels = [
    ...Object.entries(CHANNELS).map(([name, id]) => ({ id, name, type: TYPE.text })),
    { id: FORUM, name: 'forum', type: TYPE.forum, flags: 16, available_tags: tags },
  ].map((channel) => ({ ...channel, guild_id: GUILD, permission_overwrites: overwrites[channel.name] ?? [] }));
  const directChannels = Object.values(USERS).map((id) => ({ id: `6${id.slice(1)}`, type: TYPE.dm, recipient: id }));

  const world = {
    channels: new Map([...channels, ...directChannels].map((channel) => [channel.id, channel])),
    messages: new Map(),
    interactions: new Map(),
    commands: [],
    roles: [
      { id: GUILD, name: '@everyone', permissions: String(CAN.view) },
      { id: BOT_ROLE, name: 'Errand', permissions: String(permissions), tags: { bot_id: BOT } },
      { id: GROUP, name: 'developers', permissions: '0' },
    ],
    closedDms: new Set<string>(),
    /** The gateway takes this over. */
    dispatch: (_event: string, _payload: unknown) => {},

    now: () => Date.now() + clockAheadMs,
    nextId() {
      const id = BigInt(world.now() - EPOCH) << 22n;
      lastId = id > lastId ? id : lastId + 1n;
      return String(lastId);
    },
    dmChannel: (user) => `6${user.slice(1)}`,
    memberOf: (user) => ({ roles: user === USERS.carol ? [GROUP] : [], nick: null }),
    isThread: (channel) => channel.type === TYPE.thread || channel.type === TYPE.privateThread,

    /** The channel, if the bot may do all of `needs` there. */
    enter(id, ...needs) {
      const channel = world.channels.get(id);
      if (!channel) throw new ApiError(404, 10003, 'Unknown Channel');
      if (channel.type === TYPE.dm) return channel;
      const governing = world.isThread(channel) ? world.channels.get(channel.parent_id) : channel;
      const granted = governing.permission_overwrites.reduce(
        (bits, { allow, deny }) => (bits & ~BigInt(deny)) | BigInt(allow),
        permissions | CAN.view,
      );
      if (!(granted & CAN.view)) throw new ApiError(403, 50001, 'Missing Access');
      if (needs.some((bit) => !(granted & bit))) throw new ApiError(403, 50013, 'Missing Permissions');
      return channel;
    },

    removeBot(id) {
      world.channels.get(id).permission_overwrites.push(overwrite(BOT_ROLE, 0n, CAN.view));
    },

    makePrivate(id) {
      const channel = world.channels.get(id);
      channel.permission_overwrites = [...overwrites.secret];
      world.dispatch('CHANNEL_UPDATE', channel);
    },

    openThread(parent, id, { name = 'A thread', type = TYPE.thread, owner = BOT } = {}) {
      const metadata = { archived: false, locked: false };
      const thread = { id, type, name, guild_id: GUILD, parent_id: parent, owner_id: owner, thread_metadata: metadata };
      world.channels.set(id, thread);
      world.dispatch('THREAD_CREATE', thread);
      return thread;
    },

    setArchived(thread, archived) {
      if (!thread.thread_metadata || thread.thread_metadata.archived === archived) return;
      thread.thread_metadata.archived = archived;
      world.dispatch('THREAD_UPDATE', thread);
    },

    /** `onlyFor` makes it ephemeral. */
    addMessage(fields) {
      const blank = { type: 0, content: '', components: [], files: [], pinged: [], versions: [], flags: 0 };
      const message = { ...blank, id: fields.id ?? world.nextId(), ...fields };
      world.messages.set(message.id, message);
      if (message.onlyFor) return message;
      world.setArchived(world.channels.get(message.channel), false);
      world.announce(message);
      return message;
    },

    announce(message) {
      const { guild_id } = world.channels.get(message.channel);
      const live = guild_id && { guild_id, member: world.memberOf(message.author) };
      world.dispatch('MESSAGE_CREATE', { ...payloadOf(message), ...live, nonce: message.nonce });
    },

    see(message): Seen {
      const channel = world.channels.get(message.channel);
      const inThread = world.isThread(channel);
      return {
        id: message.id,
        channel: inThread ? channel.parent_id : channel.id,
        thread: inThread || channel.type === TYPE.dm ? channel.id : null,
        text: readable(message.content),
        buttons: message.components.flatMap((row) => row.components.map(({ label }) => label)),
        pinged: [...new Set<string>(message.pinged)],
        times: [...activeMarkup(message.content).matchAll(/<t:(-?\d+)(?::\w)?>/g)].map(([, at]) => Number(at) * 1000),
        files: message.files.map(({ name, content }) => ({ name, content })),
        versions: message.versions.map(readable),
      };
    },
  };
  return world;
}

export type World = ReturnType<typeof createWorld>;

/** As history has it: with no server, member or nonce. */
export function payloadOf(message) {
  const mentioned = [...message.content.matchAll(/<@!?(\d+)>/g)].map(([, id]) => id);
  return {
    id: message.id,
    type: message.type,
    channel_id: message.channel,
    author: userOf(message.author),
    content: message.content,
    flags: message.flags,
    components: message.components,
    mentions: [...new Set([...mentioned, ...(message.repliesTo ? [message.repliesTo] : [])])].map(userOf),
    message_reference: message.reference && { message_id: message.reference },
    embeds: message.embeds ?? [],
    attachments: message.shared?.() ?? message.files.map(({ name }) => ({ filename: name })),
  };
}

const ESCAPE_OR_VERBATIM = /\\([^\p{L}\p{N}\s])|```[\s\S]+?```|``[\s\S]+?``|`[^`]+`|https?:\/\/[^\s<]+/gu;

const readable = (content) =>
  content.replace(ESCAPE_OR_VERBATIM, (match, escaped) => escaped ?? match).replaceAll('\u200B', '');

const activeMarkup = (content) => content.replace(ESCAPE_OR_VERBATIM, ' ');
