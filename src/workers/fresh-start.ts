import { randomBytes } from 'node:crypto';
import type { Core } from '../core.js';
import { requireControl } from '../jobs/actor.js';
import { type Control, conflict } from '../jobs/controls.js';
import { handDown } from '../jobs/heirs.js';
import { shortId } from '../jobs/ids.js';
import { changeJob } from '../jobs/lifecycle.js';
import { recapOf } from '../jobs/prompt.js';
import type { JobRecord } from '../jobs/record.js';
import { isFinal } from '../jobs/status.js';
import { gotNowhere } from './homes.js';

const TAKING_OVER =
  'You are taking over from an agent on another machine, which is out of reach. Whatever it changed there is not in this working folder.';

/** A pull request is nothing without its worktree, and a review's members stay together. */
export function canStartElsewhere({ status, request, state }: JobRecord): boolean {
  return status === 'pending' && state.waitingFor?.for === 'home' && !request.pullRequest && request.memberOf === null;
}

export const startElsewhere: Control = (core, job, { actor }) => {
  requireControl(core.config, actor, job, 'move');
  const wait = job.state.waitingFor;
  if (!canStartElsewhere(job) || wait?.for !== 'home') throw conflict(job, 'It is not waiting for its worker.');
  const recap = job.agent === null ? null : recapOf(core, job, TAKING_OVER);
  const note = `Starts afresh, without what was done on ${placeNamed(wait.worker)}.`;
  return cutLoose(core, job, { recap, note });
};

/** Ends a job's wait for a limit, since another account is free. */
export function moveToFreeAccount(core: Core, job: JobRecord): void {
  const note = `${job.agent} had reached a usage limit on ${placeNamed(job.worker)}, so the job goes to another account.`;
  if (gotNowhere(job)) cutLoose(core, job, { recap: job.state.recap, note });
  else changeJob(core, job.id, { status: 'pending' });
}

export const placeNamed = (worker: string | null): string => worker ?? "the bot's own machine";

/** Frees a job from its agent session and its worktree, which stay where they are. What waits behind it follows it. */
function cutLoose(core: Core, job: JobRecord, told: { recap: string | null; note: string }): JobRecord {
  const { store } = core;
  const left = job.request.workspace;
  const name = shortId(job.id) + randomBytes(2).toString('hex');
  const workspace = left && job.agent !== null ? { name, forkOf: null } : null;
  return store.transaction(() => {
    const followers = left && workspace ? store.jobs.inWorkspace(left.name) : [];
    for (const { id, status, attempts, request } of followers) {
      const follows = id !== job.id && attempts === 0 && !isFinal(status) && !request.pullRequest;
      if (follows) changeJob(core, id, { request: { ...request, workspace } });
    }
    handDown(core, job.id, () => ({ session_id: null }));
    return changeJob(core, job.id, {
      ...(job.status === 'rate_limited' && { status: 'pending' }),
      session_id: null,
      request: { ...job.request, workspace, forkOfSession: null },
      state: { ...told, adrift: true, promptKept: false, changes: null, waitingFor: null },
    });
  });
}
