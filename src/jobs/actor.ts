import { Refusal } from '../errors.js';
import type { JobRecord } from './record.js';

/** Someone who has passed the access check. */
export interface Actor {
  /** Null for a program that holds the API token. */
  user: string | null;
  admin: boolean;
}

export function requireControl(actor: Actor, job: JobRecord, verb: string): void {
  if (actor.admin || (actor.user !== null && actor.user === job.user)) return;
  throw new Refusal('forbidden', `Only whoever asked for ${job.id}, or an admin, may ${verb} it. Ask one of them.`);
}
