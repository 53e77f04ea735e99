import type { Core } from '../core.js';
import { excerpt } from '../secrets.js';
import type { Thread } from '../store/threads.js';
import type { Message } from './message.js';
import { line, type Span } from './message.js';
import { queueInThread } from './outbox/queue.js';

type NewThread = Pick<Thread, 'platform' | 'channel' | 'title' | 'private'> & { rescue?: boolean };

/** A thread under a message that someone else posted. */
export function adoptThread(core: Core, thread: NewThread, root: string): Thread {
  return core.store.threads.insert({
    rescue: false,
    ...thread,
    root,
    listening_since: null,
    active_at: core.clock.now(),
  });
}

/** A thread under a message that Errand has yet to post. What is queued in it waits for that, and every reply is for Errand. */
export function openThread(core: Core, thread: NewThread, root: Message): Thread {
  const opened = core.store.threads.insert({
    rescue: false,
    ...thread,
    root: null,
    listening_since: 0,
    active_at: core.clock.now(),
  });
  queueInThread(core, opened, { kind: 'root', message: root });
  return opened;
}

/** Null where no platform is configured. */
export function openHomeThread(core: Core, request: string, root: Message): Thread | null {
  const { primary: platform, homeChannels } = core.config;
  const channel = homeChannels[platform ?? ''];
  if (platform === null || channel === undefined) return null;
  return openThread(core, { platform, channel, title: titleOf(core, request), private: false }, root);
}

export const titleOf = ({ mask }: Core, request: string): string => excerpt(request, 80, mask) || 'Errand';

export function rootOf({ mask }: Core, request: string, heading: Span[]): Message {
  return { blocks: [line(...heading), { kind: 'quote', text: excerpt(request, 500, mask) }] };
}
