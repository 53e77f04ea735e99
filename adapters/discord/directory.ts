import { PermissionFlagsBits, Routes } from 'discord-api-types/v10';
import { z } from 'zod';
import { HOUR, MINUTE } from '../../src/clock.js';
import { type TtlCache, ttlCache } from '../shared/ttl-cache.js';
import type { Api } from './api.js';
import { nullIfDeclined } from './faults.js';
import {
  type Channel,
  channelPayload,
  identified,
  type Membership,
  memberPayload,
  type Role,
  rolePayload,
  type User,
  userPayload,
} from './payloads.js';
import { isOpenThread, isPrivateThread } from './places.js';

/** What the bot knows of Discord. The gateway keeps it fresh, and whatever is missing is fetched. */
export interface Directory {
  botId(): Promise<string>;
  guildIds(): Promise<string[]>;
  channel(id: string): Promise<Channel>;
  roles(guild: string): Promise<Role[]>;
  user(id: string): Promise<User>;
  /** Null for someone who is not in that server. */
  membership(guild: string, user: string): Promise<Membership | null>;
  directChannel(user: string): Promise<string>;
  isPrivate(channel: Channel): Promise<boolean>;
  /** The role that Discord made for the bot, which has the same name and which people mention in its place. */
  botRole(guild: string): Promise<string | null>;

  readonly known: {
    bot: TtlCache<string>;
    guildIds: TtlCache<string[]>;
    channels: TtlCache<Channel>;
    roles: TtlCache<Role[]>;
    /** The key that each of the bot's recent messages was posted with. History does not keep it. */
    postKeys: TtlCache<string | null>;
  };
  sawPerson(user: User, guild: string | undefined, membership: Membership | undefined): void;
}

/** The key of a cache that holds one value. */
export const ONLY = '';

export function createDirectory(api: Api): Directory {
  const known = {
    bot: ttlCache<string>(Number.POSITIVE_INFINITY),
    guildIds: ttlCache<string[]>(HOUR),
    channels: ttlCache<Channel>(HOUR),
    roles: ttlCache<Role[]>(HOUR),
    postKeys: ttlCache<string | null>(10 * MINUTE),
  };
  const users = ttlCache<User>(HOUR);
  const directChannels = ttlCache<string>(HOUR);
  // No event tells of a role that was taken away, and roles decide who may use the bot.
  const memberships = ttlCache<Membership | null>(MINUTE);

  const directory: Directory = {
    known,
    botId: () => known.bot.get(ONLY, async () => (await api.get('/users/@me', identified)).id),
    guildIds: () =>
      known.guildIds.get(ONLY, async () =>
        (await api.get(Routes.userGuilds(), z.array(identified))).map(({ id }) => id),
      ),
    channel: (id) => known.channels.get(id, () => api.get(Routes.channel(id), channelPayload)),
    roles: (guild) => known.roles.get(guild, () => api.get(Routes.guildRoles(guild), z.array(rolePayload))),
    user: (id) => users.get(id, () => api.get(Routes.user(id), userPayload)),
    membership: (guild, user) =>
      memberships.get(`${guild}/${user}`, () =>
        api.get(Routes.guildMember(guild, user), memberPayload).catch(nullIfDeclined()),
      ),

    directChannel: (user) =>
      directChannels.get(user, async () => {
        const channel = await api.post(Routes.userChannels(), channelPayload, { body: { recipient_id: user } });
        known.channels.set(channel.id, channel);
        return channel.id;
      }),

    async isPrivate(channel) {
      const { guild_id: guild, parent_id: parent } = channel;
      if (!guild || isPrivateThread(channel)) return true;
      if (isOpenThread(channel)) return !parent || directory.isPrivate(await directory.channel(parent));
      // The @everyone role has the id of its server.
      const granted = (await directory.roles(guild)).find(({ id }) => id === guild)?.permissions ?? 0n;
      const { allow = 0n, deny = 0n } = channel.permission_overwrites.find(({ id }) => id === guild) ?? {};
      return (((granted & ~deny) | allow) & PermissionFlagsBits.ViewChannel) === 0n;
    },

    async botRole(guild) {
      const [bot, roles] = await Promise.all([directory.botId(), directory.roles(guild)]);
      return roles.find(({ tags }) => tags?.bot_id === bot)?.id ?? null;
    },

    sawPerson(user, guild, membership) {
      users.set(user.id, user);
      if (guild && membership) memberships.set(`${guild}/${user.id}`, membership);
    },
  };
  return directory;
}
