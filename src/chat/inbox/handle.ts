import { randomUUID } from 'node:crypto';
import { MINUTE } from '../../clock.js';
import type { Core } from '../../core.js';
import { codeOf, Refusal } from '../../errors.js';
import type { Actor } from '../../jobs/actor.js';
import type { Submission } from '../../jobs/submission.js';
import { submitJob } from '../../jobs/submit.js';
import type { Offer, Received } from '../../store/inbox.js';
import type { Thread } from '../../store/threads.js';
import { type Identity, identify, refusalOf } from '../access.js';
import { pressButton } from '../buttons.js';
import type { Reply } from '../command.js';
import { readRequest } from '../grammar.js';
import { type Message, type Span, say, time } from '../message.js';
import type { Route } from '../outbox/deliver.js';
import { queueWhisper } from '../outbox/queue.js';
import type { Incoming } from '../platform.js';
import { receipt } from '../views/receipt.js';
import { ChatCaller, threadAt } from './caller.js';

type Typed = Offer['incoming'];

/** What had to be asked of the platform before a request could be handled. */
interface Findings {
  identity: Identity;
  project: string | null;
}

const STILL_WANTED_WITHIN_MS = 15 * MINUTE;
const OFFER = 'offer:';

/** Whatever a request causes is stored in the one transaction that marks it handled. */
export async function handleRequest(route: Route, received: Received, stopped: () => boolean): Promise<void> {
  const { core, platform, channels } = route;
  const { store } = core;
  const { incoming } = received;
  if (!isForUs(incoming, threadAt(route, incoming.place))) return store.inbox.markHandled(received.id);

  const identity = await identify(core.config, platform, incoming);
  const project = await channels.projectOf(identity.parent ?? incoming.place.channel);
  if (stopped()) return;
  store.transaction(() => {
    store.inbox.markHandled(received.id);
    if (identity.actor) respond(route, received, identity.actor, { identity, project });
    else if (!isOld(received)) queueWhisper(core, platform.name, incoming, refusalOf(core.config, incoming.user));
  });
}

/** People can talk among themselves in a job's thread. */
function isForUs(incoming: Incoming, thread: Thread | null): boolean {
  if (incoming.kind !== 'message' || incoming.addressed) return true;
  const text = incoming.text.trim();
  if (!thread || thread.listening_since === null || incoming.sentAt < thread.listening_since) return false;
  if (thread.muted) return /^unmute[.!]?$/i.test(text);
  return text !== '' && !incoming.forSomeoneElse && !/^\(?aside\b/i.test(text);
}

const isOld = ({ missed, receivedAt, incoming }: Received): boolean =>
  missed && receivedAt - incoming.sentAt > STILL_WANTED_WITHIN_MS;

function respond(route: Route, received: Received, actor: Actor, findings: Findings): void {
  const { core } = route;
  const { incoming } = received;
  const callerFor = (request: Incoming, who: Actor): ChatCaller =>
    new ChatCaller(route, request, { actor: who, inPrivate: findings.identity.inPrivate, project: findings.project });
  const zone = findings.identity.zone ?? core.config.timezone;
  try {
    core.store.transaction(() => {
      const caller = callerFor(incoming, actor);
      if (incoming.kind !== 'button') {
        // "In ten minutes" counts from when it was written.
        const now = received.missed ? incoming.sentAt : received.receivedAt;
        caller.answer(
          isOld(received)
            ? offerMissed(core, incoming)
            : perform(core, { incoming, asPrompt: false }, caller, { now, zone }),
        );
      } else if (incoming.action.startsWith(OFFER)) {
        const offer = takeOffer(core, incoming.action.slice(OFFER.length), actor);
        const asker = callerFor(
          { ...offer.incoming, replyTo: incoming.replyTo },
          { ...actor, user: offer.incoming.user },
        );
        asker.answer(perform(core, offer, asker, { now: core.clock.now(), zone }));
      } else {
        caller.answer(pressButton(core, incoming.action, caller));
      }
    });
  } catch (error) {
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
): Reply {
  const reading = readRequest(incoming.text, { config: core.config, ...when });
  if (reading.kind === 'action') return reading.run(core, caller);
  const submit = (submission: Submission): Reply => receipt(submitJob(core, submission, caller.source(incoming.text)));
  if (reading.kind === 'job') return submit(reading.submission);
  if (!reading.asPrompt) return { message: say(reading.hint) };
  if (asPrompt) return submit(reading.asPrompt);
  return { message: offer(core, { incoming, asPrompt: true }, 'Send as prompt', reading.hint) };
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
