import { randomUUID } from 'node:crypto';
import { MINUTE } from '../../clock.js';
import type { Core } from '../../core.js';
import { codeOf, Refusal } from '../../errors.js';
import type { Actor } from '../../jobs/actor.js';
import type { Submission } from '../../jobs/submission.js';
import type { Offer, Received } from '../../store/inbox.js';
import type { Thread } from '../../store/threads.js';
import { type Identity, identify, refusalOf } from '../access.js';
import { pressButton } from '../buttons.js';
import type { Reply } from '../command.js';
import { submitEnclosing } from '../enclose.js';
import { readRequest } from '../grammar.js';
import { type Message, type Span, say, time } from '../message.js';
import type { Route } from '../outbox/deliver.js';
import { queueWhisper } from '../outbox/queue.js';
import type { ChatPlatform, Incoming } from '../platform.js';
import { receipt } from '../views/receipt.js';
import { ChatCaller, overhear, threadAt } from './caller.js';
import { NotGathered } from './enclosures.js';
import type { Gathered, Wanted } from './gather.js';

type Typed = Offer['incoming'];

/** What had to be asked of the platform before a request could be handled. */
interface Findings {
  identity: Identity;
  project: string | null;
  gathered: Gathered | null;
}

const STILL_WANTED_WITHIN_MS = 15 * MINUTE;
const OFFER = 'offer:';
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
  const { core, platform, channels } = route;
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

  const identity = await identify(core.config, platform, incoming);
  const { actor } = identity;
  const project = await channels.projectOf(identity.parent ?? incoming.place.channel);
  const request = actor ? await spelledOut(platform, incoming) : incoming;
  if (stopped()) return null;
  try {
    store.transaction(() => {
      if (actor) {
        store.inbox.markHandled(received.id);
        respond(route, { ...received, incoming: request }, actor, { identity, project, gathered });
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

/** Gives people their names, and files that came by themselves a prompt. */
async function spelledOut(platform: ChatPlatform, incoming: Incoming): Promise<Incoming> {
  if (incoming.kind === 'button') return incoming;
  if (incoming.text === '' && hasFiles(incoming)) return { ...incoming, text: ONLY_FILES };
  return { ...incoming, text: (await platform.withNames?.(incoming.text)) ?? incoming.text };
}

const hasFiles = (incoming: Incoming): boolean => incoming.kind === 'message' && Boolean(incoming.files?.length);

/** People can talk among themselves in a job's thread. */
function isForUs(incoming: Incoming, thread: Thread | null): boolean {
  if (incoming.kind !== 'message' || incoming.addressed) return true;
  const text = incoming.text.trim();
  if (!thread || thread.listening_since === null || incoming.sentAt < thread.listening_since) return false;
  if (thread.muted) return /^unmute[.!]?$/i.test(text);
  return (text !== '' || hasFiles(incoming)) && !incoming.forSomeoneElse && !/^\(?aside\b/i.test(text);
}

const isOld = ({ missed, receivedAt, incoming }: Received): boolean =>
  missed && receivedAt - incoming.sentAt > STILL_WANTED_WITHIN_MS;

function respond(route: Route, received: Received, actor: Actor, findings: Findings): void {
  const { core } = route;
  const { incoming } = received;
  const callerFor = (request: Incoming, who: Actor): ChatCaller =>
    new ChatCaller(route, request, { ...findings, actor: who, inPrivate: findings.identity.inPrivate });
  const zone = findings.identity.zone ?? core.config.timezone;
  try {
    core.store.transaction(() => {
      const caller = callerFor(incoming, actor);
      if (incoming.kind !== 'button') {
        // "In ten minutes" counts from when it was written.
        const now = received.missed ? incoming.sentAt : received.receivedAt;
        if (isOld(received)) caller.answer(offerMissed(core, incoming));
        else perform(core, { incoming, asPrompt: false }, caller, { now, zone });
      } else if (incoming.action.startsWith(OFFER)) {
        const offer = takeOffer(core, incoming.action.slice(OFFER.length), actor);
        const asker = callerFor(
          { ...offer.incoming, replyTo: incoming.replyTo },
          { ...actor, user: offer.incoming.user },
        );
        perform(core, offer, asker, { now: core.clock.now(), zone });
      } else {
        caller.answer(pressButton(core, incoming.action, caller));
      }
    });
  } catch (error) {
    if (error instanceof NotGathered) throw error;
    // A store that cannot be written to may recover, so the request stays in the inbox.
    if (codeOf(error)?.startsWith('SQLITE_') && !codeOf(error)?.startsWith('SQLITE_CONSTRAINT')) throw error;
    callerFor(incoming, actor).answer({ message: apologyFor(core, error) });
  }
}

function perform(
  core: Core,
  { incoming, asPrompt }: Offer,
  caller: ChatCaller,
  when: { now: number; zone: string },
): void {
  const reading = readRequest(incoming.text, { config: core.config, ...when });
  const submit = (submission: Submission): void =>
    caller.answer(receipt(submitEnclosing(core, submission, caller, caller.source(incoming.text))));
  if (reading.kind === 'action') caller.answer(reading.run(core, caller));
  else if (reading.kind === 'job') submit(reading.submission);
  else if (!reading.asPrompt) caller.answer({ message: say(reading.hint) });
  else if (asPrompt) submit(reading.asPrompt);
  else caller.answer({ message: offer(core, { incoming, asPrompt: true }, 'Send as prompt', reading.hint) });
  // A near miss has started nothing, and its button still has the files.
  const leftOver = reading.kind !== 'near_miss' || asPrompt ? caller.enclosures?.leftOver() : null;
  if (leftOver) caller.answer({ message: leftOver });
}

function offerMissed(core: Core, incoming: Typed): Reply {
  const words = ['I was away when this was sent (', time(incoming.sentAt), '), and have not acted on it.'];
  return { message: offer(core, { incoming, asPrompt: false }, 'Run it now', ...words) };
}

function offer(core: Core, what: Offer, label: string, ...words: Span[]): Message {
  const id = randomUUID();
  core.store.inbox.addOffer(id, { ...what, incoming: { ...what.incoming, replyTo: null } }, core.clock.now());
  return { ...say(...words), buttons: [{ label, action: `${OFFER}${id}` }] };
}

function takeOffer(core: Core, id: string, actor: Actor): Offer {
  const offer = core.store.inbox.offer(id);
  if (!offer) throw new Refusal('not_found', 'That button has expired. Send the request again.');
  if (!actor.admin && actor.user !== offer.incoming.user) {
    throw new Refusal(
      'forbidden',
      'Only whoever wrote that request, or an admin, may send it. Write your own instead.',
    );
  }
  if (offer.taken) throw new Refusal('conflict', 'That request has already been sent.');
  core.store.inbox.takeOffer(id);
  return offer;
}

function apologyFor(core: Core, error: unknown): Message {
  if (error instanceof Refusal) return say(`⚠️ ${error.message}`);
  core.log.error({ err: error }, 'A request failed unexpectedly');
  return say("⚠️ That failed inside Errand, and nothing was started. Try again; Errand's log has the cause.");
}
