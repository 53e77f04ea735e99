import type { RawFile } from '@discordjs/rest';
import { ChannelFlags, RESTJSONErrorCodes as Code, Routes } from 'discord-api-types/v10';
import {
  type ChatPlatform,
  DeliveryError,
  type Place,
  type Posted,
  type PostOptions,
} from '../../src/chat/platform.js';
import { SECOND } from '../../src/clock.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import { isDeclined, nullIfDeclined } from './faults.js';
import { type Channel, channelPayload, identified, ignored } from './payloads.js';
import { isForum, placeIn } from './places.js';
import { render, shorten } from './render.js';

const MAX_THREAD_NAME = 100;
const UPLOAD_TIMEOUT_MS = 14 * SECOND;

/** `key` is null for what is sent only once. */
type SendOptions = Omit<PostOptions, 'key'> & { key: string | null };

export interface Sending extends Pick<ChatPlatform, 'post' | 'edit' | 'upload'> {
  send(place: Place, body: object, options: SendOptions, files?: RawFile[]): Promise<Posted>;
}

/** Discord rewrites other characters, and `find` has to know the name that it kept. */
export const storedFileName = (name: string): string => name.replace(/[^\w.-]/g, '_');

const threadName = (title: string): string => shorten(title.replace(/\s+/g, ' ').trim() || 'Errand', MAX_THREAD_NAME);

export function createSending(api: Api, directory: Directory): Sending {
  const { channels, postKeys } = directory.known;

  /** A thread has the id of the message that it began with. */
  async function openThread(parent: string, id: string, title: string): Promise<Channel> {
    try {
      return await api.post(Routes.threads(parent, id), channelPayload, { body: { name: threadName(title) } });
    } catch (error) {
      if (!isDeclined(error)) throw error;
      // It may exist whatever the refusal: a forum's post, or a thread whose first message was deleted.
      const thread = await api.get(Routes.channel(id), channelPayload).catch(nullIfDeclined());
      if (thread) return thread;
      throw new DeliveryError('gone', error.message);
    }
  }

  function destinationOf({ channel, thread }: Place, title: string): Promise<Channel> {
    if (thread === null || thread === channel) return directory.channel(channel);
    return channels.get(thread, () => openThread(channel, thread, title));
  }

  async function send(place: Place, body: object, { key, title }: SendOptions, files?: RawFile[]): Promise<Posted> {
    const target = await destinationOf(place, title);
    const upload = files && { files, timeoutMs: UPLOAD_TIMEOUT_MS };
    if (isForum(target)) {
      const post = { name: threadName(title), message: body, applied_tags: requiredTags(target) };
      const thread = await api.post(Routes.threads(target.id), channelPayload, { body: post, ...upload });
      channels.set(thread.id, thread);
      return { id: thread.id, thread: thread.id };
    }
    const once = key && { nonce: key, enforce_nonce: true };
    const { id } = await api.post(Routes.channelMessages(target.id), identified, {
      body: { ...body, ...once },
      ...upload,
    });
    postKeys.set(id, key);
    return { id, thread: place.thread ?? placeIn(target, id).thread ?? id };
  }

  /** The first message of a thread lies in the parent channel, except in a forum. */
  async function holderOf({ channel, thread }: Place, id: string): Promise<string> {
    if (thread !== null && thread !== id) return thread;
    return isForum(await directory.channel(channel)) ? id : channel;
  }

  async function editIn(holder: string, id: string, body: object): Promise<void> {
    const patch = (): Promise<unknown> => api.patch(Routes.channelMessage(holder, id), ignored, { body });
    try {
      await patch();
    } catch (error) {
      if (!isDeclined(error, Code.InvalidActionOnArchivedThread)) throw error;
      const reopened = await api
        .patch(Routes.channel(holder), identified, { body: { archived: false } })
        .catch(nullIfDeclined());
      if (!reopened) throw error;
      await patch();
    }
  }

  return {
    send,
    post: async (place, message, options) => send(place, render(message), options),

    async edit(place, id, message) {
      try {
        await editIn(await holderOf(place, id), id, render(message));
      } catch (error) {
        const stale = isDeclined(
          error,
          Code.UnknownMessage,
          Code.InvalidActionOnArchivedThread,
          Code.MaximumNumberOfEditsToMessagesOlderThanOneHourReached,
          Code.CannotEditMessageAuthoredByAnotherUser,
        );
        throw stale ? new DeliveryError('stale', `The message can no longer be edited (${error.code}).`) : error;
      }
    },

    async upload(place, { name, content }, options) {
      const filename = storedFileName(name);
      await send(place, { attachments: [{ id: 0, filename }] }, options, [{ name: filename, data: content }]);
    },
  };
}

function requiredTags(forum: Channel): string[] {
  const tag = forum.available_tags?.find(({ moderated }) => !moderated);
  return forum.flags & ChannelFlags.RequireTag && tag ? [tag.id] : [];
}
