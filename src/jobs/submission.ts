import type { Permissions } from '../config/config.js';
import type { Actor } from './actor.js';
import type { TriggerType } from './job.js';

/** What someone asks for. Whatever is left out comes from the thread's conversation, or else the configuration. */
export interface Submission extends JobOptions {
  work: PromptWork | ScriptWork;
  /** Epoch ms. */
  scheduledAt?: number;
  /** The name of the recurring schedule that fired. */
  schedule?: string;
  correlationId?: string;
  idleTimeoutMs?: number | null;
  /** Identifies the stable start of a prompt that was given in parts. */
  prefixHash?: string;
  /** Files for the agent. Each is linked into the job's folder, so it must be on the same disk as the state folder. */
  attachments?: { name: string; path: string }[];
  /** What other people said before, already marked as a quotation. */
  context?: string;
}

export interface PromptWork {
  /** For a type with routines, the first word names one. */
  prompt: string;
  /** By default `session`. */
  type?: string;
}

export interface ScriptWork {
  command: string;
  args: string[];
}

export interface JobOptions {
  agent?: string;
  model?: string;
  project?: string;
  /** Null lifts the limit. */
  timeoutMs?: number | null;
  permissions?: Permissions;
  /** An agent session's id, the id of a job that has one, or `new`. */
  session?: string;
  taskId?: string;
  maxTurns?: number;
  budgetUsd?: number;
  /** For a review: who reviews, and whether their findings are then fixed. */
  reviewers?: string[];
  fix?: boolean;
}

/** Where a submission came from. */
export interface Source {
  trigger: TriggerType;
  actor: Actor;
  threadId: number | null;
  audience: string | null;
  /** The project that the channel belongs to. */
  project: string | null;
}
