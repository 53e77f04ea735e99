import type { Config } from '../config/config.js';
import { Refusal } from '../errors.js';
import type { JobRecord } from './record.js';

/** Someone who has passed the access check. */
export interface Actor {
  /** Null for a program that holds the API token. */
  user: string | null;
  admin: boolean;
  /** Runs the bot, or holds its API token. No list applies to them. */
  operator?: boolean;
  /** The user groups and roles, among those that the configuration names, that they are in. */
  groups?: string[];
}

export const OPERATOR: Actor = { user: null, admin: true, operator: true };

/** A job that no person owns is for the admins, or for everyone where there are none. */
export function mayControl(config: Config, actor: Actor, owner: string | null): boolean {
  return actor.admin || (owner === null ? config.admins.length === 0 : actor.user === owner);
}

export function requireControl(config: Config, actor: Actor, job: JobRecord, verb: string): void {
  if (mayControl(config, actor, job.user)) return;
  throw new Refusal('forbidden', `Only whoever asked for ${job.id}, or an admin, may ${verb} it. Ask one of them.`);
}

/** The project's approvers; by default the admins, or the job's owner where there are none. */
export function mayApprove(config: Config, actor: Actor, job: Pick<JobRecord, 'project' | 'user'>): boolean {
  const approvers = config.projects[job.project]?.approvers ?? [];
  if (actor.operator) return true;
  if (approvers.length > 0)
    return approvers.some((id) => id === '*' || id === actor.user || actor.groups?.includes(id));
  return config.admins.length > 0 ? actor.admin : mayControl(config, actor, job.user);
}
