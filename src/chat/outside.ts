import type { Core } from '../core.js';
import { type Actor, OPERATOR } from '../jobs/actor.js';
import type { TriggerType } from '../jobs/job.js';
import type { JobRecord } from '../jobs/record.js';
import type { Source } from '../jobs/submission.js';
import type { Caller } from './command.js';
import { line, type Span, user } from './message.js';
import { queueInThread } from './outbox/queue.js';
import { openHomeThread, openThread, rootOf, titleOf } from './threads.js';

const BEGAN: Partial<Record<TriggerType, string>> = {
  web: 'From the dashboard',
  mcp: 'From another agent',
  webhook: 'From a webhook',
};

/**
 * Whoever holds the API token: the CLI, a script, the dashboard. Their jobs get a thread in the home channel.
 * Use it in a transaction, so that a request which is refused leaves no thread behind.
 */
export function outsideCaller(core: Core, trigger: TriggerType): Caller {
  const heading = [`${BEGAN[trigger] ?? 'From a script or the command line'}:`];
  const source = (request: string): Source => ({
    trigger,
    actor: OPERATOR,
    threadId: openHomeThread(core, request, rootOf(core, request, heading))?.id ?? null,
    audience: null,
    project: null,
  });
  return { actor: OPERATOR, trigger, thread: null, audiences: null, source };
}

/** A new thread beside the job's own, for a fork of it. Each links to the other. */
export function forkSource(core: Core, job: JobRecord, request: string, actor: Actor): Source {
  const source = { trigger: 'fork', actor, threadId: null, audience: job.audience, project: job.project } as const;
  if (job.thread_id === null) return source;
  const original = core.store.threads.require(job.thread_id);
  const { platform, channel, root } = original;
  const link: Span = root === null ? job.id : { kind: 'thread', channel, thread: root, label: job.id };
  const heading = [...(actor.user === null ? ['A fork of '] : [user(actor.user), ' forked ']), link];
  const thread = openThread(
    core,
    { platform, channel, title: titleOf(core, request), private: original.private },
    rootOf(core, request, heading),
  );
  const message = { blocks: [line('🔀 Forked into a new thread')] };
  queueInThread(core, original, { kind: 'post', message, link: { threadId: thread.id, elsewhere: false } });
  return { ...source, threadId: thread.id };
}
