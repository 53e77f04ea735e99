import type { Permissions } from '../config/config.js';
import type { Actor } from './actor.js';
import type { TriggerType } from './job.js';

/** What someone asks for. Whatever is left out comes from the thread's conversation, or else the configuration. */
export interface Submission extends JobOptions {
  work: { prompt: string } | { command: string; args: string[] };
  /** Epoch ms. */
  scheduledAt?: number;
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
