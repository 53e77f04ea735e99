import type { Core } from '../../core.js';
import type { JobRecord } from '../../jobs/record.js';
import { maskData } from '../../secrets.js';
import { type Addressed, type Content, URGENCY } from '../../store/outbox.js';
import type { Thread } from '../../store/threads.js';
import type { Message } from '../message.js';
import type { Origin } from '../platform.js';

export const threadLane = (threadId: number): string => `thread ${threadId}`;

/** Edits have lanes of their own: they change no order, and draw on another allowance than posts do. */
export const editLane = (subject: string): string => `card ${subject}`;

export const isEdit = (lane: string): boolean => lane.startsWith('card ');

export function queueInThread(
  core: Core,
  thread: Thread,
  content: Content,
  about?: Pick<Addressed, 'job_id' | 'owner'>,
): void {
  queue(core, { platform: thread.platform, lane: threadLane(thread.id), thread_id: thread.id, content, ...about });
}

/** An edit notifies nobody a second time. */
export function queueRevision(core: Core, thread: Thread, handle: string, { blocks, buttons }: Message): void {
  const content: Content = { kind: 'revision', handle, message: { blocks, buttons } };
  queue(core, { platform: thread.platform, lane: editLane(handle), thread_id: thread.id, content });
}

/** Does nothing on a platform that has no home channel. */
export function queueAtHome(core: Core, platform: string, content: Content): void {
  const channel = core.config.homeChannels[platform];
  if (channel !== undefined) queue(core, { platform, lane: 'home', channel, urgency: URGENCY.status, content });
}

export function queueWhisper(core: Core, platform: string, { user, place, replyTo }: Origin, message: Message): void {
  // Not masked with the rest: a reply handle looks like a secret, and is needed whole.
  const content: Content = { kind: 'whisper', origin: { user, place, replyTo }, message: maskData(message, core.mask) };
  core.store.outbox.add({ ...UNADDRESSED, platform, lane: `whisper ${user}`, content }, core.clock.now());
}

/** A card is rendered when it is sent, so any number of changes while it waits make one edit. */
export function queueCard(core: Core, thread: Thread, job: JobRecord, urgency: number): void {
  const { outbox, threads } = core.store;
  const waiting = outbox.cardOf(job.id);
  if (waiting) {
    outbox.update(waiting.id, { revision: waiting.revision + 1, urgency: Math.max(urgency, waiting.urgency) });
    return;
  }
  const address = threads.card(job.id) === null ? { lane: threadLane(thread.id) } : { lane: editLane(job.id), urgency };
  const about = { job_id: job.id, owner: job.user };
  queue(core, { platform: thread.platform, thread_id: thread.id, content: { kind: 'card' }, ...address, ...about });
}

const UNADDRESSED = { urgency: URGENCY.result, thread_id: null, channel: null, job_id: null, owner: null };

function queue(core: Core, item: Pick<Addressed, 'platform' | 'lane' | 'content'> & Partial<Addressed>): void {
  core.store.outbox.add({ ...UNADDRESSED, ...item, content: maskData(item.content, core.mask) }, core.clock.now());
}
