import { join } from 'node:path';
import type { Core, JobChanged, QuestionChanged } from '../core.js';
import { shortId } from '../jobs/ids.js';
import type { JobRecord } from '../jobs/record.js';
import { isFinal } from '../jobs/status.js';
import { jobFiles } from '../store/job-files.js';
import { URGENCY } from '../store/outbox.js';
import type { Thread } from '../store/threads.js';
import { type Message, say } from './message.js';
import { queueAtHome, queueCard, queueInThread, queueRevision } from './outbox/queue.js';
import { cardDiffers } from './views/card.js';
import { endingOf } from './views/ending.js';
import { announcementOf, callToOwner, holdNoticeOf, summaryOf } from './views/notices.js';
import { questionOf } from './views/question.js';

/** Decides what chat hears of each change, and queues that in the change's own transaction. */
export function postChanges(core: Core, platforms: string[]): void {
  core.changes.on('job', (change) => postJobChange(core, change));
  core.changes.on('question', (change) => postQuestion(core, change));
  core.changes.on('hold', (hold) => {
    const message = holdNoticeOf(hold, core.config.autoResume);
    for (const platform of platforms) queueAtHome(core, platform, { kind: 'post', message });
  });
}

function postJobChange(core: Core, { before, job, answer }: JobChanged): void {
  if (job.thread_id === null || (before && !cardDiffers(before, job))) return;
  const thread = core.store.threads.require(job.thread_id);
  const about = { job_id: job.id, owner: job.user };
  queueCard(core, thread, job, isFinal(job.status) ? URGENCY.result : URGENCY.status);

  if (job.status === 'scheduled' && job.scheduled_at && job.scheduled_at !== before?.scheduled_at) {
    tellHome(core, thread, job, announcementOf(job, job.scheduled_at, core.mask), false);
  }
  if (before && before.agent !== job.agent && job.state.note && before.state.note !== job.state.note) {
    queueInThread(core, thread, { kind: 'post', message: say(`🔁 ${job.state.note}`) }, about);
  }
  if (before?.status === job.status) return;
  core.store.threads.update(thread.id, { active_at: core.clock.now() });

  const call = callToOwner(job);
  if (call) queueInThread(core, thread, { kind: 'post', message: call }, about);
  if (!isFinal(job.status)) return;
  // A review speaks for its members, apart from what they found.
  const isMember = job.request.memberOf !== null;
  if (isMember && job.status === 'cancelled') return;
  const { message, file } = endingOf(job, answer ?? '');
  queueInThread(core, thread, { kind: 'post', message }, about);
  if (file) queueInThread(core, thread, { kind: 'upload', ...file }, about);
  for (const name of job.state.files) {
    const path = join(jobFiles(core.config.home, job.id).outgoing, name);
    queueInThread(core, thread, { kind: 'file', name: `${shortId(job.id)}-${name}`, path }, about);
  }
  if (!isMember) tellHome(core, thread, job, summaryOf(job, core.mask), true);
}

function postQuestion(core: Core, { asked, job, isNew }: QuestionChanged): void {
  if (job.thread_id === null) return;
  const thread = core.store.threads.require(job.thread_id);
  const about = { job_id: job.id, owner: job.user };
  const { subject, message } = questionOf(core, asked, job);
  if (isNew && subject) queueInThread(core, thread, { kind: 'post', message: subject }, about);
  if (isNew) queueInThread(core, thread, { kind: 'post', message, handle: asked.id }, about);
  else queueRevision(core, thread, asked.id, message);
}

/** Nothing from a direct message or a private channel appears anywhere else. */
function tellHome(core: Core, thread: Thread, job: JobRecord, message: Message, elsewhere: boolean): void {
  if (thread.private || (job.audience !== null && job.audience !== thread.platform)) return;
  queueAtHome(core, thread.platform, { kind: 'post', message, link: { threadId: thread.id, elsewhere } });
}
