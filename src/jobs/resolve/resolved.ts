import type { Project } from '../../config/config.js';
import type { Workspace } from '../../executor/attempt.js';
import type { Actor } from '../actor.js';
import type { JobRecord } from '../record.js';

/** A submission checked against the configuration, with nothing left to default. */
export interface Resolved
  extends Pick<JobRecord, 'type' | 'agent' | 'project' | 'prompt' | 'session_id' | 'parent_id' | 'request'> {
  needsConfirmation: boolean;
}

/** The conversation that a job might carry on. */
export type Conversation =
  | { from: 'thread'; job: JobRecord }
  /** `job` is null for a session that began outside Errand. */
  | { from: 'request'; sessionId: string; job: JobRecord | null };

export interface Surroundings {
  actor: Actor;
  /** The project of the channel. */
  project: string | null;
  conversation: Conversation | null;
  /** What a new workspace would be called. */
  workspaceName: string;
  /** For where the configuration has none: a worker's. */
  defaultAgent?: string | null;
}

/** The workspace that the conversation already has in this project. */
export function workspaceSoFar(project: Project, { conversation }: Surroundings): Workspace | null {
  const earlier = conversation?.job;
  return earlier?.project === project.name ? earlier.request.workspace : null;
}
