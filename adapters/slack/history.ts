import { z } from 'zod';
import type { Message } from '../../src/chat/message.js';
import type { FindOptions, Incoming, Place, Posted, Upload } from '../../src/chat/platform.js';
import { MINUTE, SECOND } from '../../src/clock.js';
import type { Api } from './api.js';
import { SlackRefusal } from './faults.js';
import { fromMessage, SlackMessage } from './incoming.js';

const Stored = SlackMessage.extend({
  metadata: z
    .object({ event_type: z.string(), event_payload: z.record(z.string(), z.unknown()) })
    .partial()
    .optional(),
});
type Stored = z.infer<typeof Stored>;
const Page = z.object({ messages: z.array(Stored) });

const EVENT_TYPE = 'errand_post';
// How far Errand's clock may be ahead of Slack's.
const CLOCK_SKEW_MS = 5 * MINUTE;

/** Goes with a post, so that `find` knows it again. */
export const metadataOf = (key: string) => ({ event_type: EVENT_TYPE, event_payload: { key } });

export async function history(api: Api, botUser: string, place: Place, since: number): Promise<Incoming[]> {
  // Keyed, because every page of a thread starts with its root.
  const requests = new Map<string, Incoming>();
  for await (const message of messagesSince(api, place, since - 1)) {
    const incoming = fromMessage(message, place.channel, botUser);
    if (incoming && incoming.sentAt >= since) requests.set(message.ts, incoming);
  }
  return [...requests].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, incoming]) => incoming);
}

export async function find(
  api: Api,
  botUser: string,
  place: Place,
  sought: Message | Upload,
  { key, since }: FindOptions,
): Promise<Posted | null> {
  const matches = ({ metadata, files, user }: Stored): boolean =>
    'blocks' in sought
      ? metadata?.event_type === EVENT_TYPE && metadata.event_payload?.key === key && (user ?? botUser) === botUser
      : user === botUser && files.some(({ name, title }) => name === sought.name || title === sought.name);
  const search = async (where: Place): Promise<Posted | null> => {
    for await (const message of messagesSince(api, where, since - CLOCK_SKEW_MS)) {
      if (matches(message)) return { id: message.ts, thread: place.thread ?? message.ts };
    }
    return null;
  };
  try {
    return await search(place);
  } catch (error) {
    // A reply to a message that has been deleted can land in the channel.
    if (error instanceof SlackRefusal && error.code === 'thread_not_found') return search({ ...place, thread: null });
    throw error;
  }
}

async function* messagesSince(api: Api, { channel, thread }: Place, since: number): AsyncGenerator<Stored> {
  const method = thread === null ? 'conversations.history' : 'conversations.replies';
  const oldest = (Math.max(0, since) / SECOND).toFixed(6);
  const args = { channel, ts: thread, oldest, limit: 200, include_all_metadata: true };
  for await (const page of api.pages(method, args, Page)) yield* page.messages;
}
