import { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import type { Clock } from './clock.js';
import type { Config } from './config/config.js';
import { JobEvents } from './jobs/events.js';
import type { JobRecord } from './jobs/record.js';
import { createMask, type Mask } from './secrets.js';
import type { Hold } from './store/holds.js';
import { JobLogs } from './store/job-logs.js';
import type { Asked } from './store/questions.js';
import { openStore, type Store } from './store/store.js';

export interface JobChanged {
  /** Null for a new job. */
  before: JobRecord | null;
  job: JobRecord;
  /** The whole answer, on the change that ends a job. */
  answer: string | null;
}

export interface QuestionChanged {
  asked: Asked;
  job: JobRecord;
  isNew: boolean;
}

interface Changes {
  job: [JobChanged];
  /** The same, once everyone has heard of it: for listeners that change jobs in turn. */
  consequences: [JobChanged];
  hold: [Hold];
  question: [QuestionChanged];
  /** An attempt of this job has been entered in the ledger. */
  spent: [JobRecord];
  /** The card of the job with this id has been posted. */
  card: [string];
  /** The job with this id has been deleted on request. */
  purged: [string];
}

/** What every part of Errand works on. */
export interface Core {
  config: Config;
  clock: Clock;
  log: Logger;
  mask: Mask;
  store: Store;
  logs: JobLogs;
  /** Emitted inside the transaction, so that the rows which a listener writes stand or fall with the change. */
  changes: EventEmitter<Changes>;
  /** Emitted after the commit. */
  events: JobEvents;
  /** The latest step of each running job. It changes too often to be worth storing. */
  steps: Map<string, string>;
}

export function openCore(config: Config, clock: Clock, log: Logger): Core {
  const mask = createMask(config.secrets);
  const store = openStore(config.home, log);
  const events = new JobEvents(log);
  const logs = new JobLogs(config.home, { clock, mask, events });
  // Each open question listens, so there is no number at which listeners mean a leak.
  const changes = new EventEmitter<Changes>().setMaxListeners(0);
  return { config, clock, log, mask, store, logs, events, changes, steps: new Map() };
}
