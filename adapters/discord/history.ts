import { RESTJSONErrorCodes as Code, Routes } from 'discord-api-types/v10';
import { z } from 'zod';
import type { Message } from '../../src/chat/message.js';
import type { ChatPlatform, Incoming, Upload } from '../../src/chat/platform.js';
import { SECOND } from '../../src/clock.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import { nullIfDeclined } from './faults.js';
import { fromMessage, isFromPerson } from './incoming.js';
import { type Channel, type ChatMessage, channelPayload, messagePayload } from './payloads.js';
import { isForum, placeIn } from './places.js';
import { render } from './render.js';
import { storedFileName } from './sending.js';
import { compareIds, lastIdBefore } from './snowflakes.js';

const PAGE = 100;
/** Allows for Discord's servers disagreeing among themselves. More would take an earlier message for a lost one. */
const CLOCK_MARGIN_MS = 2 * SECOND;

const threadList = z.object({ threads: z.array(channelPayload) });

/** A person's message as a request. The one way there, for the gateway and for history. */
export async function toRequest(directory: Directory, message: ChatMessage): Promise<Incoming> {
  const [user, channel] = await Promise.all([directory.botId(), directory.channel(message.channel_id)]);
  const role = channel.guild_id && message.content.includes('<@&') ? await directory.botRole(channel.guild_id) : null;
  return fromMessage(message, channel, { user, role });
}

export function createHistory(api: Api, directory: Directory): Pick<ChatPlatform, 'history' | 'find'> {
  async function messagesIn(channel: string, after: string): Promise<ChatMessage[]> {
    const messages: ChatMessage[] = [];
    for (;;) {
      const query = new URLSearchParams({ after: messages.at(-1)?.id ?? after, limit: String(PAGE) });
      const page = await api.get(Routes.channelMessages(channel), z.array(messagePayload), { query });
      messages.push(...page.sort((a, b) => compareIds(a.id, b.id)));
      if (page.length < PAGE) return messages;
    }
  }

  /** A forum has no messages of its own; the first message of each post stands for them. */
  async function postsIn({ id, guild_id: guild = '' }: Channel, after: string): Promise<ChatMessage[]> {
    const { threads } = await api.get(Routes.guildActiveThreads(guild), threadList);
    const posts = threads.filter((thread) => thread.parent_id === id && compareIds(thread.id, after) > 0);
    const messages = await Promise.all(
      posts.map((post) => api.get(Routes.channelMessage(post.id, post.id), messagePayload).catch(nullIfDeclined())),
    );
    return messages.filter((message) => message !== null).sort((a, b) => compareIds(a.id, b.id));
  }

  async function read(channel: string, thread: string | null, after: string): Promise<ChatMessage[]> {
    // A thread that nobody has opened yet is an unknown channel.
    if (thread !== null) return (await messagesIn(thread, after).catch(nullIfDeclined(Code.UnknownChannel))) ?? [];
    const parent = await directory.channel(channel);
    return isForum(parent) ? postsIn(parent, after) : messagesIn(channel, after);
  }

  return {
    async history({ channel, thread }, since) {
      const messages = (await read(channel, thread, lastIdBefore(since))).filter(isFromPerson);
      for (const { author } of messages) directory.sawPerson(author, undefined, undefined);
      return Promise.all(messages.map((message) => toRequest(directory, message)));
    },

    async find({ channel, thread }, sought, { key, since, after }) {
      const bot = await directory.botId();
      const earliest = after ?? lastIdBefore(api.onDiscordsClock(since) - CLOCK_MARGIN_MS);
      const isSought = matcherFor(sought);
      for (const message of await read(channel, thread, earliest)) {
        const { id, author, channel_id: holder } = message;
        if (author.id !== bot) continue;
        const nonce = message.nonce ?? (await directory.known.postKeys.get(id, async () => null));
        if (nonce === null ? isSought(message) : String(nonce) === key) {
          return { id, thread: thread ?? placeIn(await directory.channel(holder), id).thread ?? id };
        }
      }
      return null;
    },
  };
}

/** Discord does not promise to keep a nonce, so a post is mostly known by what it holds. */
function matcherFor(sought: Message | Upload): (message: ChatMessage) => boolean {
  if ('name' in sought) return ({ attachments }) => attachments[0]?.filename === storedFileName(sought.name);
  const { content } = render(sought);
  const actions = (sought.buttons ?? []).map(({ action }) => action).join('\n');
  return (message) =>
    message.content === content &&
    message.components.flatMap((row) => row.components.map((button) => button.custom_id)).join('\n') === actions;
}
