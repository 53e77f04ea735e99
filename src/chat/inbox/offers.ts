import { randomUUID } from 'node:crypto';
import type { Core } from '../../core.js';
import { Refusal } from '../../errors.js';
import type { Actor } from '../../jobs/actor.js';
import type { Offer } from '../../store/inbox.js';
import { type Message, type Span, say } from '../message.js';
import type { Incoming } from '../platform.js';

const VERB = 'offer:';

/** Keeps a request behind a button. */
export function offer(core: Core, what: Offer, label: string, ...words: Span[]): Message {
  const id = randomUUID();
  core.store.inbox.addOffer(id, { ...what, incoming: { ...what.incoming, replyTo: null } }, core.clock.now());
  return { ...say(...words), buttons: [{ label, action: `${VERB}${id}` }] };
}

/** The id of the offer that a click takes up; null for any other request. */
export const offerPressed = (incoming: Incoming): string | null =>
  incoming.kind === 'button' && incoming.action.startsWith(VERB) ? incoming.action.slice(VERB.length) : null;

export function takeOffer(core: Core, id: string, actor: Actor): Offer {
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
