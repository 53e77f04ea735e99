// The published types. They import only what needs no other package's types, so they compile for any consumer.
import type { Job, JobEventMap, LogLine, Status, TriggerType } from '../../src/jobs/job.js';

export interface ErrandOptions {
  /** Where `.env` and `errand.yaml` are looked for, and the default project. By default the current folder. */
  cwd?: string;
  /** In place of `process.env`. */
  env?: Record<string, string | undefined>;
  /** In place of `errand.yaml`, with the same keys. */
  settings?: Record<string, unknown>;
  /** Gets Errand's own log, a line of JSON at a time. By default it goes to standard error. */
  log?: (line: string) => void;
}

export interface ForkRequest {
  prompt?: string;
  model?: string;
  /** Such as `30m`, or `none`. */
  timeout?: string;
  idle_timeout?: string;
  permissions?: 'read' | 'edit' | 'full';
  max_turns?: number;
  /** US dollars. */
  budget?: number;
  task_id?: string;
  correlation_id?: string;
}

/** The body of `POST /api/jobs`. It takes one of `prompt`, `prompt_parts` and `command`. */
export interface JobRequest extends ForkRequest {
  prompt_parts?: { system?: string; tools?: string; context?: string; task: string };
  command?: string;
  args?: string[];
  type?: string;
  agent?: string;
  project?: string;
  /** ISO 8601, with a zone. */
  scheduled_at?: string;
  resume_session_id?: string;
  /** For a review: who reviews, and whether their findings are then fixed. */
  agents?: string[];
  fix?: boolean;
}

/** The query of `GET /api/jobs`. */
export interface JobFilter {
  status?: Status;
  type?: string;
  agent?: string;
  project?: string;
  trigger_type?: TriggerType;
  task_id?: string;
  correlation_id?: string;
  session_id?: string;
  search?: string;
  since?: string;
  until?: string;
  limit?: number;
  /** The `next` of the page before. */
  cursor?: string;
}

export type ErrandEvents = JobEventMap;

/** An `id` is a job's whole id or its last six characters. What cannot be done rejects with a `Refusal`. */
export interface Errand {
  /** Resolves once the job is stored. */
  submit(request: JobRequest): Promise<Job>;
  get(id: string): Promise<Job>;
  /** Newest first. */
  list(filter?: JobFilter): Promise<{ jobs: Job[]; next: string | null }>;
  /** A running job stays `running` until its last process has gone. */
  cancel(id: string): Promise<Job>;
  /** These three resolve to the job that will run. */
  resume(id: string): Promise<Job>;
  retry(id: string): Promise<Job>;
  fork(id: string, request?: ForkRequest): Promise<Job>;
  /** Resolves to the job once it is done, failed or cancelled. */
  wait(id: string): Promise<Job>;
  /** The log from its start, and then as it grows, until the job has ended. */
  logs(id: string): AsyncIterable<LogLine>;
  /** Returns a function that unsubscribes. */
  on<Name extends keyof ErrandEvents>(name: Name, listener: (event: ErrandEvents[Name]) => void): () => void;
  /** Stops as the bot does. Agent jobs that are cut short continue at the next start. */
  close(): Promise<void>;
}
