import { ChannelType } from 'discord-api-types/v10';
import type { Place } from '../../src/chat/platform.js';
import type { Channel } from './payloads.js';

const isOneOf =
  (...types: ChannelType[]) =>
  (channel: Channel): boolean =>
    types.includes(channel.type);

export const isOpenThread = isOneOf(ChannelType.PublicThread, ChannelType.AnnouncementThread);
export const isPrivateThread = isOneOf(ChannelType.PrivateThread);
export const isThread = (channel: Channel): boolean => isOpenThread(channel) || isPrivateThread(channel);
export const isForum = isOneOf(ChannelType.GuildForum, ChannelType.GuildMedia);
export const isTextChannel = isOneOf(ChannelType.GuildText, ChannelType.GuildAnnouncement);

/**
 * Where replies go to something that happened in `channel`: to the message `messageId`, or to a slash command.
 * A private thread stands as a channel of its own, like a direct message. Privacy is judged from `place.channel`
 * alone, and the thread's parent may be public.
 */
export function placeIn(channel: Channel, messageId: string | null): Place {
  if (isOpenThread(channel) && channel.parent_id) return { channel: channel.parent_id, thread: channel.id };
  return { channel: channel.id, thread: isTextChannel(channel) ? messageId : channel.id };
}
