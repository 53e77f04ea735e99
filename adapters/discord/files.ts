import { RESTJSONErrorCodes as Code, Routes } from 'discord-api-types/v10';
import { type Attachment, DeliveryError } from '../../src/chat/platform.js';
import { contentOf, requestFile } from '../shared/download.js';
import type { Api } from './api.js';
import { nullIfDeclined } from './faults.js';
import { type ChatMessage, messagePayload } from './payloads.js';

/** The id names the message too, since only fetching that again gives a new address. */
export function attachmentsOf({ channel_id, id: message, attachments }: ChatMessage): Attachment[] {
  return attachments.map(({ id, filename, size = null, url = null }) => ({
    id: `${channel_id}/${message}/${id}`,
    name: filename,
    size,
    url,
  }));
}

/** An address is signed and needs no token, but it expires. */
export async function* download(api: Api, file: Attachment, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const response = (await open(file.url, signal)) ?? (await open(await newAddress(api, file, signal), signal));
  if (!response) throw new DeliveryError('gone', 'Discord no longer has it. Attach it again.');
  yield* contentOf(response);
}

async function open(url: string | null, signal: AbortSignal): Promise<Response | null> {
  const response = url === null ? null : await requestFile(url, { signal });
  if (response?.ok) return response;
  await response?.body?.cancel();
  return null;
}

async function newAddress(api: Api, file: Attachment, signal: AbortSignal): Promise<string | null> {
  const [channel = '', id = ''] = file.id.split('/');
  const message = await api
    .get(Routes.channelMessage(channel, id), messagePayload, { signal })
    .catch(nullIfDeclined(Code.UnknownMessage));
  return (message && attachmentsOf(message).find((each) => each.id === file.id)?.url) ?? null;
}
