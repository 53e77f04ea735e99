import type { Message } from '../chat/message.js';
import { queueAtHome, queueInThread } from '../chat/outbox/queue.js';
import { openHomeThread, openThread, titleOf } from '../chat/threads.js';
import { homeNoticeOf, introductionOf } from '../chat/views/schedule-notes.js';
import type { Core } from '../core.js';
import type { Thread } from '../store/threads.js';
import { ownerOf, type Schedule } from './schedule.js';

/** A new thread in the schedule's channel. Null where no platform is configured. */
export function openThreadFor(core: Core, { origin, request }: Schedule, root: Message): Thread | null {
  if (!origin) return openHomeThread(core, request, root);
  const { platform, channel } = origin;
  return openThread(core, { platform, channel, title: titleOf(core, request), private: origin.private }, root);
}

/** Posts in the schedule's own thread, which is opened anew if it has expired. */
export function postNote(core: Core, schedule: Schedule, message: Message): void {
  const { threads, schedules } = core.store;
  const kept = schedules.get(schedule.id)?.thread_id ?? null;
  const thread =
    kept === null ? openThreadFor(core, schedule, introductionOf(schedule, core.mask)) : threads.require(kept);
  if (!thread) return;
  schedules.update(schedule.id, { thread_id: thread.id });
  threads.update(thread.id, { active_at: core.clock.now() });
  queueInThread(core, thread, { kind: 'post', message }, { job_id: null, owner: ownerOf(schedule) });
}

/** Nothing from a direct message or a private channel appears anywhere else. */
export function announceAtHome(core: Core, schedule: Schedule, thread: Thread): void {
  if (thread.private) return;
  const link = { threadId: thread.id, elsewhere: false };
  queueAtHome(core, thread.platform, { kind: 'post', message: homeNoticeOf(schedule, core.mask), link });
}
