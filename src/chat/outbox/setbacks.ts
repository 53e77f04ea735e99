import { MINUTE } from '../../clock.js';
import type { Core } from '../../core.js';
import { changeJob } from '../../jobs/lifecycle.js';
import { isFinal } from '../../jobs/status.js';
import { type Content, type Item, newPostKey, URGENCY } from '../../store/outbox.js';
import type { Thread } from '../../store/threads.js';
import { clip } from '../../text.js';
import { code, line, type Message, note, say } from '../message.js';
import { plainText } from '../plain-text.js';
import type { DeliveryError } from '../platform.js';
import { backOffMs, isPassing } from '../platform.js';
import { openThread } from '../threads.js';
import { isEdit, queueCard, queueInThread, threadLane } from './queue.js';

// Reply handles expire, and by then nobody is waiting.
const WHISPER_LIFE_MS = 15 * MINUTE;
const LONGEST_FILE_AS_POSTS = 60_000;

/** Decides what becomes of an item that could not be delivered. Call it in a transaction. */
export function handleSetback(core: Core, item: Item, error: DeliveryError): void {
  if (isPassing(error)) postpone(core, item, error);
  // Left as it was, the old post still tells whoever presses its buttons how things stand.
  else if (item.kind === 'revision') core.store.outbox.remove(item.id);
  else if (error.fault === 'rejected') simplify(core, item, error);
  else if (isEdit(item.lane)) postCardAnew(core, item);
  else rescue(core, item, error);
}

function postpone(core: Core, item: Item, error: DeliveryError): void {
  const { outbox } = core.store;
  const now = core.clock.now();
  if (item.urgency === URGENCY.progress) outbox.remove(item.id);
  else if (item.kind === 'whisper' && now - item.created_at > WHISPER_LIFE_MS) drop(core, item, error);
  else if (error.retryAfterMs !== null)
    outbox.update(item.id, { next_at: now + Math.ceil(error.retryAfterMs), failures: 0 });
  else {
    outbox.update(item.id, { next_at: now + backOffMs(item.failures), failures: item.failures + 1 });
    if (item.failures === 3)
      core.log.warn({ job: item.job_id }, `Cannot reach ${item.platform} (${error.message}); still trying`);
  }
}

const afresh = () => ({ key: newPostKey(), doubt_since: null, parts_sent: 0, last_part: null, failures: 0 });

function postCardAnew(core: Core, item: Item): void {
  core.store.threads.setCard(item.job_id ?? '', null);
  core.store.outbox.update(item.id, { ...afresh(), lane: threadLane(item.thread_id ?? 0), urgency: URGENCY.result });
}

function simplify(core: Core, item: Item, error: DeliveryError): void {
  const content = plainerForm(core, item, error);
  if (content) core.store.outbox.update(item.id, { ...afresh(), content, simplified: item.simplified + 1 });
  else drop(core, item, error);
}

/** A refused post is tried as a file, and a refused file as posts. After that, the thread is at least told. */
function plainerForm(
  { clock, config }: Core,
  { content, simplified, job_id, id }: Item,
  error: DeliveryError,
): Content | null {
  if (content.kind === 'card') return simplified === 0 ? { kind: 'card' } : null;
  if (content.kind === 'root') return simplified === 0 ? { kind: 'root', message: say('A new job:') } : null;
  if (content.kind === 'file') {
    return {
      kind: 'post',
      message: say(
        code(content.name),
        ` could not be attached (${error.message}). On the bot's machine it is `,
        code(content.path),
        '.',
      ),
    };
  }
  // Nobody may be left to approve what they were not shown.
  if (content.kind === 'post' && content.handle) return null;
  if ((content.kind !== 'post' && content.kind !== 'upload') || job_id === null || simplified > 1) return null;
  const whereabouts = ['All of it is in the log of ', code(job_id), '.'];
  if (simplified === 1)
    return { kind: 'post', message: say(`The result was refused here (${error.message}). `, ...whereabouts) };
  if (content.kind === 'post') {
    const text = plainText(content.message, { now: clock.now(), zone: config.timezone });
    return { kind: 'upload', name: `${job_id}-${id}.txt`, text };
  }
  const text = clip(content.text, LONGEST_FILE_AS_POSTS);
  const message: Message = {
    blocks: [
      note(`The file could not be attached (${error.message}), so here is its text. `, ...whereabouts),
      content.name.endsWith('.md') ? { kind: 'markdown', source: text } : { kind: 'code', text },
    ],
  };
  return { kind: 'post', message };
}

/** Moves a person's jobs and posts out of a thread that Errand cannot reach, into a direct message that says why. */
function rescue(core: Core, item: Item, error: DeliveryError): void {
  const { outbox, threads } = core.store;
  const thread = item.thread_id === null ? null : threads.require(item.thread_id);
  // Without its root a thread is lost to everyone in it, and only this error says why.
  const stranded = thread && item.kind === 'root' ? outbox.inThread(thread.id) : [item];
  const owners = new Set(stranded.flatMap(({ owner }) => owner ?? []));
  if (!thread || thread.rescue || owners.size === 0) {
    drop(core, item, error);
    return;
  }
  for (const owner of owners) moveToDirectMessage(core, thread, owner, error.message);
  outbox.remove(item.id);
}

function moveToDirectMessage(core: Core, from: Thread, owner: string, cause: string): void {
  const { outbox, threads, jobs } = core.store;
  const explanation = line(
    'I cannot post in your thread in ',
    { kind: 'channel', id: from.channel },
    `, so it continues here. ${cause}`,
  );
  const to = openThread(
    core,
    { platform: from.platform, channel: `@${owner}`, title: from.title, private: true, rescue: true },
    { blocks: [explanation] },
  );

  const items = outbox.inThread(from.id).filter((item) => item.owner === owner);
  for (const item of items) outbox.remove(item.id);
  for (const job of jobs.inThread(from.id)) {
    if (job.user !== owner || (isFinal(job.status) && !items.some((item) => item.job_id === job.id))) continue;
    threads.setCard(job.id, null);
    queueCard(core, to, changeJob(core, job.id, { thread_id: to.id }), URGENCY.result);
  }
  for (const { content, job_id } of items)
    if (content.kind !== 'card') queueInThread(core, to, content, { job_id, owner });
}

function drop(core: Core, item: Item, error: DeliveryError): void {
  core.store.outbox.remove(item.id);
  const what =
    item.lane === 'home' ? `a post for the home channel, ${item.channel} (ERRAND_CHANNEL)` : `a ${item.kind}`;
  core.log.error({ job: item.job_id ?? undefined }, `Gave up on ${what} on ${item.platform}: ${error.message}`);
}
