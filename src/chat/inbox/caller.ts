import type { Actor } from '../../jobs/actor.js';
import type { TriggerType } from '../../jobs/job.js';
import type { Source } from '../../jobs/submission.js';
import type { Thread } from '../../store/threads.js';
import type { Caller, Reply } from '../command.js';
import { user } from '../message.js';
import type { Route } from '../outbox/deliver.js';
import { queueInThread, queueWhisper } from '../outbox/queue.js';
import type { Incoming, Place } from '../platform.js';
import { adoptThread, openThread, rootOf, titleOf } from '../threads.js';
import { MessageEnclosures } from './enclosures.js';
import type { Gathered } from './gather.js';

export function threadAt({ core, platform }: Route, { channel, thread }: Place): Thread | null {
  return thread === null ? null : core.store.threads.at(platform.name, channel, thread);
}

/** Notes a message in a job's thread that its agent was not given, so that the next mention there can quote it. */
export function overhear(route: Route, place: Place, id: string, sentAt = Number.POSITIVE_INFINITY): void {
  const thread = threadAt(route, place);
  if (thread && thread.listening_since !== null && sentAt >= thread.listening_since) {
    route.core.store.inbox.markUnseen(thread.id, id);
  }
}

/** The terminal belongs to whoever runs the bot, and sees every job. */
export function audiencesAt({ platform }: Route, { channel }: Place): string[] | null {
  return platform.name === 'terminal' ? null : [platform.name, `${platform.name}:${channel}`];
}

/** Someone in chat, for the length of one transaction. */
export class ChatCaller implements Caller {
  readonly actor: Actor;
  readonly trigger: TriggerType;
  readonly audiences: string[] | null;
  readonly enclosures: MessageEnclosures | undefined;
  thread: Thread | null;

  constructor(
    private readonly route: Route,
    private readonly incoming: Incoming,
    private readonly facts: {
      actor: Actor;
      inPrivate: boolean;
      direct: boolean;
      project: string | null;
      gathered: Gathered | null;
    },
  ) {
    const { name } = route.platform;
    this.actor = facts.actor;
    this.trigger = name === 'terminal' ? 'chat' : name;
    this.audiences = audiencesAt(route, incoming.place);
    this.thread = threadAt(route, incoming.place);
    if (incoming.kind === 'message')
      this.enclosures = new MessageEnclosures(route.core, incoming, this.thread, facts.gathered);
  }

  source(title: string): Source {
    const { core, platform } = this.route;
    const { inPrivate, project } = this.facts;
    const thread = this.#ensureThread(title);
    core.store.threads.update(thread.id, {
      private: inPrivate,
      listening_since: thread.listening_since ?? this.incoming.sentAt,
    });
    if (this.facts.direct) core.store.threads.markDirect(thread.id);
    const audience = inPrivate ? `${platform.name}:${this.incoming.place.channel}` : platform.name;
    return { trigger: this.trigger, actor: this.actor, threadId: thread.id, audience, project };
  }

  /** A message is answered in its thread, and anything else privately. A card that is in sight needs no words beside it. */
  answer({ message, job, file }: Reply): void {
    const { incoming } = this;
    const { core, platform } = this.route;
    const cardInSight = job !== undefined && (incoming.kind === 'button' || job.thread_id === this.thread?.id);
    if (incoming.kind === 'command' || (incoming.kind === 'button' && !cardInSight))
      queueWhisper(core, platform.name, incoming, message);
    // A file cannot be whispered, so it goes into a thread even for a slash command.
    if (incoming.kind === 'button' || cardInSight || (incoming.kind === 'command' && !file)) return;
    const thread = this.#ensureThread(incoming.text);
    const about = { job_id: null, owner: incoming.user };
    queueInThread(core, thread, { kind: 'post', message }, about);
    if (file) queueInThread(core, thread, { kind: 'file', ...file }, about);
  }

  #ensureThread(request: string): Thread {
    if (this.thread) return this.thread;
    const { core, platform } = this.route;
    const { place } = this.incoming;
    const title = titleOf(core, request);
    const thread = { platform: platform.name, channel: place.channel, title, private: this.facts.inPrivate };
    // A slash command leaves no message to reply under.
    const root = rootOf(core, request, [user(this.incoming.user), ' asked:']);
    this.thread = place.thread === null ? openThread(core, thread, root) : adoptThread(core, thread, place.thread);
    return this.thread;
  }
}
