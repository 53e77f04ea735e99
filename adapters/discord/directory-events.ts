import { GatewayDispatchEvents as Event } from 'discord-api-types/v10';
import { z } from 'zod';
import { type Directory, ONLY } from './directory.js';
import { channelPayload, guildPayload, identified, readyPayload } from './payloads.js';

const roleEvent = z.object({ guild_id: z.string() });

/** Applies a gateway event to what the directory knows. */
export function updateDirectory({ known }: Directory, event: string, payload: unknown): void {
  switch (event) {
    case Event.Ready:
      known.bot.set(ONLY, readyPayload.parse(payload).user.id);
      break;
    case Event.GuildCreate:
    case Event.GuildUpdate: {
      const guild = guildPayload.parse(payload);
      if (guild.unavailable) break;
      known.guildIds.delete(ONLY);
      known.roles.set(guild.id, guild.roles);
      for (const channel of [...guild.channels, ...guild.threads]) {
        known.channels.set(channel.id, { ...channel, guild_id: guild.id });
      }
      break;
    }
    case Event.GuildDelete:
      known.guildIds.delete(ONLY);
      break;
    case Event.GuildRoleCreate:
    case Event.GuildRoleUpdate:
    case Event.GuildRoleDelete:
      known.roles.delete(roleEvent.parse(payload).guild_id);
      break;
    case Event.ChannelCreate:
    case Event.ChannelUpdate:
    case Event.ThreadCreate:
    case Event.ThreadUpdate: {
      const channel = channelPayload.parse(payload);
      known.channels.set(channel.id, channel);
      break;
    }
    case Event.ChannelDelete:
    case Event.ThreadDelete:
      known.channels.delete(identified.parse(payload).id);
      break;
  }
}
