import type { JobRecord } from '../jobs/record.js';
import type { RanOn } from '../store/homes.js';
import type { Store } from '../store/store.js';

/** The machine that holds what a job carries on. */
interface Home extends RanOn {
  /** An agent session or a worktree is nowhere else. Any other tie gives way if that machine lacks what the job needs. */
  firm: boolean;
}

/** What ties a waiting job to some machines. */
export interface Ties {
  home: Home | null;
  /** The other agents of its review, which are to see the same files. */
  allies: string[];
}

export const NO_TIES: Ties = { home: null, allies: [] };

export function tiesOf(store: Store, job: JobRecord): Ties {
  const { memberOf } = job.request;
  const panel = memberOf === null ? null : store.jobs.find(memberOf)?.request.panel;
  return {
    home: gotNowhere(job) ? null : homeOf(store, job),
    allies: panel ? [...panel.agents, ...(panel.fixer === null ? [] : [panel.fixer])] : [],
  };
}

/** It met a limit before the model said a word, and carries nothing on, so it loses nothing on another account. */
export function gotNowhere({ status, attempts, parent_id, forked_from, request, state }: JobRecord): boolean {
  const isFirst = request.session === 'new' && parent_id === null && forked_from === null;
  return status === 'rate_limited' && attempts > 0 && isFirst && !state.progressed && !state.adrift;
}

function homeOf({ homes }: Store, job: JobRecord): Home | null {
  const { workspace, forkOfSession, memberOf } = job.request;
  const session = job.session_id ?? forkOfSession;
  const holder =
    (session === null ? null : homes.ofSession(session)) ??
    (workspace &&
      (homes.ofWorkspace(workspace.name) ?? (workspace.forkOf ? homes.ofWorkspace(workspace.forkOf) : null)));
  if (holder) return { ...holder, firm: true };
  // A session that began outside Errand is most likely on the bot's machine.
  if (session !== null) return { worker: null, firm: false };
  if (workspace || job.state.adrift) return null;
  const editor =
    (job.state.progressed ? { worker: job.worker } : null) ??
    (memberOf === null ? null : homes.ofReview(memberOf)) ??
    (job.thread_id === null ? null : homes.ofEdits(job.thread_id, job.project));
  return editor && { ...editor, firm: false };
}

/** Jobs that share one of these may decide each other's home. */
export function kinOf({ thread_id, session_id, request }: JobRecord): string[] {
  const { workspace, forkOfSession, memberOf } = request;
  const names = [thread_id, session_id, forkOfSession, memberOf, workspace?.name, workspace?.forkOf];
  return names.flatMap((name) => (name ? String(name) : []));
}
