import type { Config } from '../config/config.js';
import type { Core } from '../core.js';
import type { Actor } from '../jobs/actor.js';
import type { TriggerType } from '../jobs/job.js';
import type { JobRecord } from '../jobs/record.js';
import type { JobOptions, Source, Submission } from '../jobs/submission.js';
import type { Thread } from '../store/threads.js';
import type { Message } from './message.js';
import type { CommandSummary } from './platform.js';

/** One word of the grammar. Listing it in `commands/index.ts` puts it on every platform and in `help`. */
export interface ChatCommand extends CommandSummary {
  /** Reads what follows the word. Null means that the message is not this command after all, and so is a prompt. */
  read(rest: string, context: ReadContext): Reading | null;
}

export interface ReadContext {
  config: Config;
  now: number;
  zone: string;
  /** The options that stood at the start and the end of the message. */
  options: JobOptions;
  commands: readonly ChatCommand[];
  /** Reads a request within this one. */
  readRequest(text: string): Reading;
}

/** What a message means. Working that out changes nothing. */
export type Reading =
  | { kind: 'job'; submission: Submission }
  | { kind: 'action'; run(core: Core, caller: Caller): Reply }
  /** Probably a slip, so it must not start a paid job unasked. `asPrompt` is what it would be otherwise. */
  | { kind: 'near_miss'; hint: string; asPrompt?: Submission };

/** Who is asking, and from where. */
export interface Caller {
  actor: Actor;
  trigger: TriggerType;
  /** The thread that the request was made in, if Errand knows it. */
  thread: Thread | null;
  /** The audiences whose jobs may be shown here; null for all. */
  audiences: string[] | null;
  /** Where a new job goes. Opens a thread for it if there is none. */
  source(title: string): Source;
  /** Only a message in chat has them. */
  enclosures?: Enclosures | undefined;
}

/** The files on a message, and what was said before it. */
export interface Enclosures {
  /** Has `submit` make the job, with what an agent should get added. Without `quote`, that is only the files. */
  submit(
    submission: Partial<Submission>,
    submit: (enclosed: Partial<Submission>) => JobRecord,
    quote?: boolean,
  ): JobRecord;
}

export interface Reply {
  message: Message;
  /** The job that the request made or acted on, whose card shows the result. */
  job?: JobRecord;
  file?: { name: string; path: string };
  /** The same as the message, for a program. */
  data?: unknown;
}
