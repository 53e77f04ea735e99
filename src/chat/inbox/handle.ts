import type { Received } from '../../store/inbox.js';
import type { Thread } from '../../store/threads.js';
import { identify, refusalOf } from '../access.js';
import type { Route } from '../outbox/deliver.js';
import { queueWhisper } from '../outbox/queue.js';
import type { ChatPlatform, Incoming, Origin } from '../platform.js';
import { overhear, threadAt } from './caller.js';
import { NotGathered } from './enclosures.js';
import type { Gathered, Wanted } from './gather.js';
import { offerPressed } from './offers.js';
import { isOld, respond, type Standing } from './respond.js';

// "Aside from that, …" is a request.
const ASIDE = /^\(?aside\b(?! from)/i;
const ONLY_FILES = 'Read what I have attached, and respond to it.';

/**
 * Whatever a request causes is stored in the one transaction that marks it handled.
 * If it wants something gathered first, nothing is stored, and the result says what.
 */
export async function handleRequest(
  route: Route,
  received: Received,
  gathered: Gathered | null,
  stopped: () => boolean,
): Promise<Wanted | null> {
  const { core, platform } = route;
  const { store } = core;
  const { incoming } = received;
  const passOver = (): void => {
    store.inbox.markHandled(received.id);
    if (incoming.kind === 'message' && incoming.id) overhear(route, incoming.place, incoming.id, incoming.sentAt);
  };
  if (!isForUs(incoming, threadAt(route, incoming.place))) {
    store.transaction(passOver);
    return null;
  }

  const sender = await standingOf(route, incoming);
  const { actor } = sender;
  const offered = actor && store.inbox.offer(offerPressed(incoming) ?? '');
  const writer = offered && (await standingOf(route, offered.incoming));
  const request = actor ? await spelledOut(platform, incoming) : incoming;
  if (stopped()) return null;
  try {
    store.transaction(() => {
      if (actor) {
        store.inbox.markHandled(received.id);
        if (sender.name) store.people.remember(incoming.user, sender.name);
        respond(route, { ...received, incoming: request }, { sender: { ...sender, actor }, writer, gathered });
      } else {
        passOver();
        if (!isOld(received)) queueWhisper(core, platform.name, incoming, refusalOf(core.config, incoming.user));
      }
    });
    return null;
  } catch (error) {
    if (error instanceof NotGathered) return error.wanted;
    throw error;
  }
}

async function standingOf({ core, platform, channels }: Route, origin: Origin): Promise<Standing> {
  const identity = await identify(core.config, platform, origin);
  return { ...identity, project: await channels.projectOf(identity.parent ?? origin.place.channel) };
}

/** Gives people their names, and files that came by themselves a prompt. */
async function spelledOut(platform: ChatPlatform, incoming: Incoming): Promise<Incoming> {
  if (incoming.kind === 'button') return incoming;
  if (incoming.text === '' && hasFiles(incoming)) return { ...incoming, text: ONLY_FILES };
  return { ...incoming, text: (await platform.withNames?.(incoming.text)) ?? incoming.text };
}

const hasFiles = (incoming: Incoming): boolean => incoming.kind === 'message' && Boolean(incoming.files?.length);

/** People can talk among themselves in a job's thread. */
function isForUs(incoming: Incoming, thread: Thread | null): boolean {
  if (incoming.kind !== 'message') return true;
  const text = incoming.text.trim();
  if (!thread || thread.listening_since === null || incoming.sentAt < thread.listening_since) return incoming.addressed;
  // Every direct message is addressed to Errand, and may still be an aside.
  if (ASIDE.test(text)) return false;
  if (incoming.addressed) return true;
  if (thread.muted) return /^unmute[.!]?$/i.test(text);
  return (text !== '' || hasFiles(incoming)) && !incoming.forSomeoneElse;
}
