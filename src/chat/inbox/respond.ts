import { MINUTE } from '../../clock.js';
import type { Core } from '../../core.js';
import { codeOf, Refusal } from '../../errors.js';
import type { Actor } from '../../jobs/actor.js';
import type { Submission } from '../../jobs/submission.js';
import type { Offer, Received } from '../../store/inbox.js';
import type { Identity } from '../access.js';
import { pressButton } from '../buttons.js';
import { submitEnclosing } from '../enclose.js';
import { readRequest } from '../grammar.js';
import { type Message, say, time } from '../message.js';
import type { Route } from '../outbox/deliver.js';
import type { Incoming } from '../platform.js';
import { receipt } from '../views/receipt.js';
import { ChatCaller } from './caller.js';
import { NotGathered } from './enclosures.js';
import type { Gathered } from './gather.js';
import { offer, offerPressed, takeOffer } from './offers.js';

/** A person in a place, as the platform describes them. */
export interface Standing extends Identity {
  project: string | null;
}

/** What had to be asked of the platform before a request could be handled. */
export interface Findings {
  sender: Standing & { actor: Actor };
  /** For a click on an offer: whoever wrote the request, which runs with their rights and not the clicker's. */
  writer: Standing | null;
  gathered: Gathered | null;
}

const STILL_WANTED_WITHIN_MS = 15 * MINUTE;

export const isOld = ({ missed, receivedAt, incoming }: Received): boolean =>
  missed && receivedAt - incoming.sentAt > STILL_WANTED_WITHIN_MS;

/** Carries out a request from someone who may use Errand, or tells them why not. */
export function respond(route: Route, received: Received, { sender, writer, gathered }: Findings): void {
  const { core } = route;
  const { incoming } = received;
  const callerFor = (request: Incoming, standing: Findings['sender']): ChatCaller =>
    new ChatCaller(route, request, { ...standing, gathered });
  const when = ({ zone }: Standing, now: number) => ({ now, zone: zone ?? core.config.timezone });
  try {
    core.store.transaction(() => {
      const caller = callerFor(incoming, sender);
      const pressed = offerPressed(incoming);
      if (pressed !== null) {
        const taken = takeOffer(core, pressed, sender.actor);
        if (!writer?.actor)
          throw new Refusal('forbidden', 'Whoever wrote that may no longer use Errand. Write your own request.');
        const asker = callerFor({ ...taken.incoming, replyTo: incoming.replyTo }, { ...writer, actor: writer.actor });
        perform(core, taken, asker, when(writer, core.clock.now()));
      } else if (incoming.kind === 'button') {
        caller.answer(pressButton(core, incoming.action, caller));
      } else if (isOld(received)) {
        const words = ['I was away when this was sent (', time(incoming.sentAt), '), and have not acted on it.'];
        caller.answer({ message: offer(core, { incoming, asPrompt: false }, 'Run it now', ...words) });
      } else {
        // "In ten minutes" counts from when it was written.
        perform(
          core,
          { incoming, asPrompt: false },
          caller,
          when(sender, received.missed ? incoming.sentAt : received.receivedAt),
        );
      }
    });
  } catch (error) {
    if (error instanceof NotGathered) throw error;
    // A store that cannot be written to may recover, so the request stays in the inbox.
    if (codeOf(error)?.startsWith('SQLITE_') && !codeOf(error)?.startsWith('SQLITE_CONSTRAINT')) throw error;
    callerFor(incoming, sender).answer({ message: apologyFor(core, error) });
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

function apologyFor(core: Core, error: unknown): Message {
  if (error instanceof Refusal) return say(`⚠️ ${error.message}`);
  core.log.error({ err: error }, 'A request failed unexpectedly');
  return say("⚠️ That failed inside Errand, and nothing was started. Try again; Errand's log has the cause.");
}
