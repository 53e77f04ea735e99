import { RESTJSONErrorCodes as Code, Routes } from 'discord-api-types/v10';
import { z } from 'zod';
import { DeliveryError, type Quoted, type Said } from '../../src/chat/platform.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import { nullIfDeclined } from './faults.js';
import { attachmentsOf } from './files.js';
import { readable } from './incoming.js';
import { type ChatMessage, messagePayload } from './payloads.js';
import { isForum } from './places.js';
import { compareIds, timeOf } from './snowflakes.js';

const MOST_REPLIES = 100;

export async function earlier(api: Api, directory: Directory, said: Said, wholeThread: boolean): Promise<Quoted[]> {
  const { place, id: before = '', repliesTo, inThread } = said;
  const holder = (inThread && place.thread) || place.channel;
  const one = (channel: string, id: string): Promise<ChatMessage | null> =>
    api.get(Routes.channelMessage(channel, id), messagePayload).catch(nullIfDeclined(Code.UnknownMessage));

  const messages: ChatMessage[] = [];
  if (wholeThread) {
    const query = new URLSearchParams({ before, limit: String(MOST_REPLIES) });
    messages.push(...(await api.get(Routes.channelMessages(holder), z.array(messagePayload), { query })));
    // A thread has the id of its root, which lies in the channel above, except in a forum.
    const root = await one(isForum(await directory.channel(place.channel)) ? holder : place.channel, holder);
    if (root) messages.push(root);
  }
  if (repliesTo !== undefined && !messages.some(({ id }) => id === repliesTo)) {
    const repliedTo = await one(holder, repliesTo);
    if (repliedTo) messages.push(repliedTo);
    else if (!wholeThread) throw new DeliveryError('gone', 'The message that this replies to was deleted.');
  }
  return [...new Map(messages.map((message) => [message.id, message])).values()]
    .sort((a, b) => compareIds(a.id, b.id))
    .map(quotedOf);
}

function quotedOf(message: ChatMessage): Quoted {
  const { id, author, content, embeds, webhook_id } = message;
  const embedded = embeds.flatMap(({ title, url, description, fields, footer }) => [
    title,
    url,
    description,
    ...fields.map(({ name, value }) => `${name}: ${value}`),
    footer?.text,
  ]);
  return {
    id,
    author: author.global_name ?? author.username,
    bot: Boolean(author.bot || webhook_id),
    sentAt: timeOf(id),
    text: readable([content, ...embedded].filter(Boolean).join('\n'), message),
    files: attachmentsOf(message),
  };
}
