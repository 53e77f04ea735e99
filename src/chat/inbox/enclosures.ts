import type { Core } from '../../core.js';
import { changeJob } from '../../jobs/lifecycle.js';
import type { JobRecord } from '../../jobs/record.js';
import { isFinal } from '../../jobs/status.js';
import type { Submission } from '../../jobs/submission.js';
import type { Thread } from '../../store/threads.js';
import type { Enclosures } from '../command.js';
import { type Message, say } from '../message.js';
import type { Said } from '../platform.js';
import type { Gathered, Wanted } from './gather.js';
import { checkFiles, labelOf } from './staging.js';

/** Rolls a request back, to be handled again once what it wants is at hand. A transaction cannot wait for the network. */
export class NotGathered extends Error {
  constructor(readonly wanted: Wanted) {
    super('The request needs files or earlier messages');
  }
}

/** What comes with one message: its files, and what was said before it. */
export class MessageEnclosures implements Enclosures {
  #taken = false;

  constructor(
    private readonly core: Core,
    private readonly message: Said,
    private readonly thread: Thread | null,
    private readonly gathered: Gathered | null,
  ) {}

  submit(
    submission: Partial<Submission>,
    submit: (enclosed: Partial<Submission>) => JobRecord,
    quote = true,
  ): JobRecord {
    const { core, gathered, thread } = this;
    const { work } = submission;
    if (work && 'command' in work) return submit({});
    this.#taken = true;
    if (!gathered) {
      // A workflow is a slash command, and nothing can stand before one.
      const wanted = this.#wanted(submission, quote && work?.type !== 'workflow');
      // Submitted all the same, so that nothing is fetched for a job that would be refused.
      const job = submit({});
      if (wanted) throw new NotGathered(wanted);
      return job;
    }
    if ('refusal' in gathered) throw gathered.refusal;
    const job = submit({ attachments: gathered.attachments, context: gathered.context });
    if (thread) core.store.inbox.markSeen(thread.id, gathered.seen);
    if (gathered.note === null) return job;
    const note = core.mask([job.state.note ?? [], gathered.note].flat().join(' '));
    return changeJob(core, job.id, { state: { note } });
  }

  /** Word of the files, if the request had no use for them. */
  leftOver(): Message | null {
    const { files = [] } = this.message;
    if (this.#taken || files.length === 0) return null;
    const rule =
      'Files go only with a prompt for an agent, not with a script, a recurring schedule or another command.';
    return say(`⚠️ Not used: ${files.map(labelOf).join(', ')}. ${rule}`);
  }

  #wanted(submission: Partial<Submission>, quote: boolean): Wanted | null {
    const { message } = this;
    const { files = [] } = message;
    checkFiles(files);
    const quotes = quote && message.addressed;
    const earlier = quotes && message.inThread ? this.#unseen(submission) : [];
    const repliesTo = quotes ? message.repliesTo : undefined;
    const needed = files.length > 0 || earlier === 'all' || earlier.length > 0 || repliesTo !== undefined;
    return needed ? { message, earlier, repliesTo } : null;
  }

  /** An agent that is already in the conversation has missed only what was not said to it. */
  #unseen({ agent }: Partial<Submission>): Wanted['earlier'] {
    const { jobs, inbox } = this.core.store;
    const last = this.thread && jobs.latestConversation(this.thread.id);
    if (!this.thread || !last) return 'all';
    const newcomer = agent !== undefined && agent.toLowerCase() !== last.agent;
    const neverBegan = isFinal(last.status) && last.session_id === null;
    return newcomer || neverBegan ? 'all' : inbox.unseen(this.thread.id);
  }
}
