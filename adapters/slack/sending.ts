import { z } from 'zod';
import type { Message } from '../../src/chat/message.js';
import { type ChatPlatform, DeliveryError } from '../../src/chat/platform.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import { faultOfStatus } from './faults.js';
import { metadataOf } from './history.js';
import { isAtHome } from './incoming.js';
import { namedIn, type Rendered, render } from './render.js';
import { readReplyTo } from './reply-to.js';
import { surroundings } from './spans.js';

const Sent = z.object({ ts: z.string() });
const UploadSlot = z.object({ upload_url: z.string(), file_id: z.string() });
const Done = z.unknown();

const MAX_VIEW_BLOCKS = 100;
const NO_AUTOMATIC_MENTIONS = { parse: 'none', link_names: false };
const NO_PREVIEWS = { unfurl_links: false, unfurl_media: false };

export function createSending(
  api: Api,
  directory: Directory,
  workspaceUrl: () => string,
): Pick<ChatPlatform, 'post' | 'edit' | 'upload' | 'whisper' | 'showHome'> {
  async function content(message: Message, buttonsThread: string | null = null): Promise<Rendered> {
    const names = await Promise.all(namedIn(message).map(async (id) => [id, await directory.nameOf(id)] as const));
    return render(message, surroundings(new Map(names), workspaceUrl(), Date.now()), buttonsThread);
  }

  async function stage(name: string, bytes: Buffer): Promise<string> {
    try {
      const slot = await api.call('files.getUploadURLExternal', { filename: name, length: bytes.length }, UploadSlot);
      const status = await api.send(slot.upload_url, 'application/octet-stream', bytes);
      if (status !== 200) throw faultOfStatus(status, 'an upload');
      return slot.file_id;
    } catch (error) {
      // Nobody sees a file until it is completed, so up to here there is no doubt.
      throw error instanceof DeliveryError && error.fault === 'unsure'
        ? new DeliveryError('later', error.message)
        : error;
    }
  }

  return {
    async post({ channel, thread }, message, { key }) {
      const body = { ...(await content(message)), ...NO_AUTOMATIC_MENTIONS, ...NO_PREVIEWS, metadata: metadataOf(key) };
      const { ts } = await api.call('chat.postMessage', { channel, thread_ts: thread, ...body }, Sent);
      return { id: ts, thread: thread ?? ts };
    },

    async edit({ channel }, ts, message) {
      await api.call('chat.update', { channel, ts, ...(await content(message)), ...NO_AUTOMATIC_MENTIONS }, Done);
    },

    async upload({ channel, thread }, file) {
      // Slack takes no empty file.
      const id = await stage(file.name, file.content.length > 0 ? file.content : Buffer.from('\n'));
      const files = [{ id, title: file.name }];
      await api.call('files.completeUploadExternal', { files, channel_id: channel, thread_ts: thread }, Done);
    },

    async whisper({ user, place, replyTo }, message) {
      const { url, thread } = readReplyTo(replyTo);
      const body = { ...(await content(message, place.thread)), ...NO_AUTOMATIC_MENTIONS, thread_ts: thread };
      if (isAtHome({ user, place, replyTo })) {
        // The Home tab shows no ephemeral message.
        const channel = await directory.resolve(`@${user}`);
        await api.call('chat.postMessage', { channel, ...body, ...NO_PREVIEWS }, Done);
        return;
      }
      if (url) {
        const response = { ...body, ...NO_PREVIEWS, response_type: 'ephemeral', replace_original: false };
        const status = await api.send(url, 'application/json', JSON.stringify(response));
        if (status === 200) return;
        if (status >= 500) throw faultOfStatus(status, 'a response');
        // The URL is spent or has expired.
      }
      await api.call('chat.postEphemeral', { channel: place.channel, user, ...body }, Done);
    },

    async showHome(user, page) {
      const parts = await Promise.all(page.map((message) => content(message)));
      const blocks = parts.flatMap((part) => [{ type: 'divider' }, ...part.blocks]).slice(1, MAX_VIEW_BLOCKS + 1);
      await api.call('views.publish', { user_id: user, view: { type: 'home', blocks } }, Done);
    },
  };
}
