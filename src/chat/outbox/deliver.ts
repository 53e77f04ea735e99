import { readFile } from 'node:fs/promises';
import { SECOND } from '../../clock.js';
import type { Core } from '../../core.js';
import { codeOf } from '../../errors.js';
import { maskFile } from '../../secrets.js';
import { type Content, type Item, URGENCY } from '../../store/outbox.js';
import type { Channels } from '../channels.js';
import type { Message } from '../message.js';
import { type ChatPlatform, DeliveryError, isPassing, type Place, type Posted, type Upload } from '../platform.js';
import { splitMessage } from '../split.js';
import { cardOf } from '../views/card.js';
import { editLane } from './queue.js';

export interface Route {
  core: Core;
  platform: ChatPlatform;
  channels: Channels;
}

/** Sends one item and takes it out of the outbox, or rejects with a DeliveryError and leaves it in. */
export async function deliver(route: Route, item: Item): Promise<void> {
  const { store } = route.core;
  const { content } = item;
  switch (content.kind) {
    case 'card':
      return deliverCard(route, item, content.sending);
    case 'root':
      return deliverRoot(route, item, content.message);
    case 'post':
      await deliverPost(route, item, content);
      break;
    case 'upload':
      await sendOnce(route, item, await placeOf(route, item), {
        name: content.name,
        content: Buffer.from(content.text),
      });
      break;
    case 'file':
      await sendOnce(route, item, await placeOf(route, item), {
        name: content.name,
        content: await readMasked(route.core, content.path),
      });
      break;
    case 'revision':
      await deliverRevision(route, item, content);
      break;
    case 'whisper':
      await inParts(route, item, content.message, async (part) => {
        await route.platform.whisper(content.origin, part);
        return null;
      });
      break;
  }
  store.outbox.remove(item.id);
}

async function deliverCard(route: Route, item: Item, sending: Message | undefined): Promise<void> {
  const { core, platform } = route;
  const { store } = core;
  const place = await placeOf(route, item);
  const job = store.jobs.require(item.job_id ?? '');
  const card = cardOf(core, job, item.simplified > 0);
  const shown = store.threads.card(job.id);
  // A post in doubt is looked for by what it said then, and brought up to date afterwards.
  const outdated = item.doubt_since === null ? undefined : sending;
  let posted: Posted | null = null;
  if (shown === null) {
    store.outbox.update(item.id, { content: { kind: 'card', sending: outdated ?? card } });
    posted = await sendOnce(route, item, place, outdated ?? card);
  } else {
    await platform.edit(place, shown, card);
  }
  store.transaction(() => {
    const current = store.outbox.get(item.id);
    if (!current) return;
    if (posted) {
      store.threads.setCard(job.id, posted.id);
      core.changes.emit('card', job.id);
    }
    if (current.revision === item.revision && !outdated) return store.outbox.remove(item.id);
    const urgency = store.jobs.require(job.id).completed_at === null ? URGENCY.status : URGENCY.result;
    store.outbox.update(item.id, {
      lane: editLane(job.id),
      urgency,
      content: { kind: 'card' },
      doubt_since: null,
      failures: 0,
    });
  });
}

async function deliverRoot(route: Route, item: Item, message: Message): Promise<void> {
  const { store } = route.core;
  const thread = store.threads.require(item.thread_id ?? 0);
  const channel = /^[#@]/.test(thread.channel) ? await route.channels.idOf(thread.channel) : thread.channel;
  const posted = await sendOnce(route, item, { channel, thread: null }, message);
  store.transaction(() => {
    store.threads.update(thread.id, { channel, root: posted?.thread });
    store.outbox.remove(item.id);
  });
}

async function deliverPost(
  route: Route,
  item: Item,
  { message, link, handle }: Content & { kind: 'post' },
): Promise<void> {
  const { store } = route.core;
  const place = await placeOf(route, item);
  let whole = message;
  if (link) {
    const { id, channel, root } = store.threads.require(link.threadId);
    if (link.elsewhere && channel === place.channel) return;
    if (root === null && store.outbox.inThread(id).length > 0)
      throw new DeliveryError('later', 'Its thread is not open yet', SECOND / 4);
    if (root !== null) whole = withLink(message, channel, root);
  }
  await inParts(route, item, whole, async (part, state) => {
    const id = (await sendOnce(route, state, place, part))?.id ?? null;
    if (handle && id !== null && item.thread_id !== null) store.threads.setHandled(item.thread_id, handle, id);
    return id;
  });
}

async function deliverRevision(
  route: Route,
  item: Item,
  { handle, message }: Content & { kind: 'revision' },
): Promise<void> {
  const { threads, outbox } = route.core.store;
  const threadId = item.thread_id ?? 0;
  const id = threads.handled(threadId, handle);
  if (id !== null) await route.platform.edit(await placeOf(route, item), id, message);
  else if (outbox.inThread(threadId).some(({ content }) => content.kind === 'post' && content.handle === handle)) {
    throw new DeliveryError('later', 'The post to revise is not there yet', SECOND / 4);
  }
}

async function readMasked({ mask }: Core, path: string): Promise<Buffer> {
  try {
    return maskFile(await readFile(path), mask);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') throw new DeliveryError('rejected', 'it has been deleted');
    throw error;
  }
}

function withLink(message: Message, channel: string, thread: string): Message {
  const link = [' · ', { kind: 'thread', channel, thread, label: 'Open thread' }] as const;
  const blocks = message.blocks.map((block, index) =>
    index === 0 && 'spans' in block ? { ...block, spans: [...block.spans, ...link] } : block,
  );
  return { ...message, blocks };
}

/** Splitting gives the same parts every time, so a count is enough to carry on after a failure or a restart. */
async function inParts(
  { core, platform }: Route,
  item: Item,
  message: Message,
  send: (part: Message, state: Item) => Promise<string | null>,
): Promise<void> {
  const parts = splitMessage(message, (part) => platform.fits(part));
  let state = item;
  for (const part of parts.slice(item.parts_sent)) {
    const sent = {
      last_part: await send(part, state),
      parts_sent: state.parts_sent + 1,
      doubt_since: null,
      failures: 0,
    };
    if (sent.parts_sent < parts.length) core.store.outbox.update(item.id, sent);
    state = { ...state, ...sent };
  }
}

/** Doubt is stored before the call, so that after a lost reply or a crash Errand looks before it posts again. */
async function sendOnce(route: Route, item: Item, place: Place, what: Message | Upload): Promise<Posted | null> {
  const { core, platform } = route;
  const { outbox, threads } = core.store;
  const key = `${item.key}${item.parts_sent}`;
  if (item.doubt_since === null) {
    outbox.update(item.id, { doubt_since: core.clock.now() });
  } else {
    const found = await lookFor(route, place, what, { key, since: item.doubt_since, after: item.last_part });
    if (found) return found;
  }
  const options = { key, title: item.thread_id === null ? '' : threads.require(item.thread_id).title };
  try {
    if ('blocks' in what) return await platform.post(place, what, options);
    await platform.upload(place, what, options);
    return null;
  } catch (error) {
    if (error instanceof DeliveryError && error.fault !== 'unsure') outbox.update(item.id, { doubt_since: null });
    throw error;
  }
}

/** Where history cannot be read at all, a post that may be a repeat is better than one that may be missing. */
async function lookFor({ core, platform }: Route, ...query: Parameters<ChatPlatform['find']>): Promise<Posted | null> {
  try {
    return await platform.find(...query);
  } catch (err) {
    if (!(err instanceof DeliveryError) || isPassing(err)) throw err;
    core.log.warn({ err }, `Could not check whether a post reached ${platform.name}, so it is sent again`);
    return null;
  }
}

async function placeOf({ core, channels }: Route, item: Item): Promise<Place> {
  if (item.thread_id === null) return { channel: await channels.idOf(item.channel ?? ''), thread: null };
  const { channel, root } = core.store.threads.require(item.thread_id);
  if (root === null) throw new DeliveryError('gone', `Errand could not open a thread in ${channel}.`);
  return { channel, thread: root };
}
