import { Routes } from 'discord-api-types/v10';
import type { Logger } from 'pino';
import { z } from 'zod';
import { type ChatPlatform, DeliveryError } from '../../src/chat/platform.js';
import { messageOf } from '../../src/errors.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import { isDeclined, nullIfDeclined } from './faults.js';
import { channelPayload } from './payloads.js';
import { isForum, isOpenThread, isPrivateThread, isTextChannel } from './places.js';
import { isSnowflake } from './snowflakes.js';

const gone = (message: string): DeliveryError => new DeliveryError('gone', message);

export function createLookUps(api: Api, directory: Directory, log: Logger): Pick<ChatPlatform, 'resolve' | 'describe'> {
  async function byPerson(user: string): Promise<string> {
    const channel = isSnowflake(user) && (await directory.directChannel(user).catch(nullIfDeclined()));
    if (!channel) throw gone(`The bot cannot write to the Discord user ${user}. Check the id.`);
    return channel;
  }

  async function byId(id: string): Promise<string> {
    const channel = await directory.channel(id).catch(nullIfDeclined());
    if (!channel) throw gone(`The bot sees no Discord channel ${id}. Check the id, and let the bot view the channel.`);
    if (isOpenThread(channel)) throw gone(`${id} is a Discord thread. Give the id of a channel.`);
    return id;
  }

  async function byName(name: string): Promise<string> {
    const list = (guild: string) =>
      api.get(Routes.guildChannels(guild), z.array(channelPayload)).catch(nullIfDeclined());
    const [match, ...others] = (await Promise.all((await directory.guildIds()).map(list)))
      .flatMap((channels) => channels ?? [])
      .filter((channel) => channel.name === name.toLowerCase() && (isTextChannel(channel) || isForum(channel)));
    if (!match) throw gone(`The bot sees no Discord channel #${name}. Create it, or add the bot to its server.`);
    if (others.length > 0) {
      const ids = [match, ...others].map(({ id }) => id).join(', ');
      throw gone(`Several Discord channels are named #${name}. Give one of their ids instead: ${ids}.`);
    }
    return match.id;
  }

  /** A role counts wherever the person writes, so each is looked for in the server that has it. */
  async function rolesHeld(user: string, groups: string[]): Promise<string[]> {
    if (!groups.some(isSnowflake)) return [];
    const heldIn = async (guild: string): Promise<string[]> => {
      const roles = await directory.roles(guild).catch(nullIfDeclined());
      if (!roles?.some(({ id }) => groups.includes(id))) return [];
      const membership = await directory.membership(guild, user);
      return membership ? [guild, ...membership.roles] : [];
    };
    const guilds = (await directory.guildIds().catch(nullIfDeclined())) ?? [];
    const held = (await Promise.all(guilds.map(heldIn))).flat();
    return groups.filter((group) => held.includes(group));
  }

  const orElse =
    <Fallback>(fallback: Fallback) =>
    (error: unknown): Fallback => {
      log[isDeclined(error) ? 'debug' : 'warn'](`A Discord look-up failed: ${messageOf(error)}`);
      return fallback;
    };

  return {
    resolve(channel) {
      if (channel.startsWith('@')) return byPerson(channel.slice(1));
      return isSnowflake(channel) ? byId(channel) : byName(channel.replace(/^#/, ''));
    },

    async describe(user, channel, groups) {
      const [person, place, inPrivate, held] = await Promise.all([
        directory.user(user).catch(orElse(null)),
        directory.channel(channel).catch(orElse(null)),
        directory.channel(channel).then(directory.isPrivate).catch(orElse(true)),
        rolesHeld(user, groups),
      ]);
      const parent = (place && isPrivateThread(place) && place.parent_id) || undefined;
      return {
        name: person && (person.global_name ?? person.username),
        zone: null,
        groups: held,
        inPrivate,
        direct: place !== null && !place.guild_id,
        parent,
      };
    },
  };
}
