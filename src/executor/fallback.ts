import type { Agent, Config } from '../config/config.js';
import type { Core } from '../core.js';
import { requireControl } from '../jobs/actor.js';
import { type Control, conflict } from '../jobs/controls.js';
import { handDown } from '../jobs/heirs.js';
import { changeJob, type JobChange } from '../jobs/lifecycle.js';
import { recapOf } from '../jobs/prompt.js';
import type { JobRecord } from '../jobs/record.js';
import { isInstalled } from '../jobs/resolve/agents.js';
import { openAccounts } from '../workers/machines.js';
import { holdOn } from './holds.js';

const TAKING_OVER =
  'You are taking over from another agent, which has reached a usage limit. Its changes are in the working folder.';

/** The agent that could take over a limited job. One that has already had its turn is not asked again. */
export function fallbackFor(config: Config, job: JobRecord): Agent | null {
  const fallback = config.agents[config.agents[job.agent ?? '']?.fallback ?? ''];
  // A workflow is one CLI's own slash command.
  const fits = fallback && (job.type !== 'workflow' || fallback.driver === config.agents[job.agent ?? '']?.driver);
  // A review wants the opinion of each agent that it names.
  const isNamedReviewer = job.type === 'review' && job.request.memberOf !== null;
  const usable =
    fits && !isNamedReviewer && job.status === 'rate_limited' && !job.state.formerAgents.includes(fallback.name);
  return usable && (config.redisUrl !== null || isInstalled(config, fallback)) ? fallback : null;
}

export const continueWithFallback: Control = (core, job, { actor }) => {
  requireControl(core.config, actor, job, 'hand over');
  const fallback = fallbackFor(core.config, job);
  if (!fallback) throw conflict(job, 'There is nothing to hand over to another agent.');
  return handOver(core, job, fallback);
};

export function fallBackAutomatically(core: Core): void {
  core.changes.on('consequences', ({ before, job }) => {
    if (before?.status === job.status || !core.config.agents[job.agent ?? '']?.autoFallback) return;
    const fallback = fallbackFor(core.config, job);
    if (fallback && hasFreeAccount(core, fallback)) handOver(core, job, fallback);
  });
}

function hasFreeAccount(core: Core, { name, model }: Agent): boolean {
  const holds = core.store.holds.all();
  return openAccounts(core).some((each) => each.agent === name && !holdOn(holds, { ...each, model }, core.clock.now()));
}

/** It stays the same job, so that its card, its place in the thread and whoever waits for it are undisturbed. */
function handOver(core: Core, job: JobRecord, to: Agent): JobRecord {
  const switched = (moved: JobRecord): JobChange => ({
    ...(moved.status === 'rate_limited' && { status: 'pending' }),
    agent: to.name,
    model: to.model,
    session_id: null,
    request: { ...moved.request, model: to.model, idleTimeoutMs: to.idleTimeoutMs, forkOfSession: null },
  });
  return core.store.transaction(() => {
    const state = {
      recap: recapOf(core, job, TAKING_OVER),
      formerAgents: [...job.state.formerAgents, job.agent ?? ''],
      note: `${to.name} took over from ${job.agent}, which had reached a usage limit.`,
      promptKept: false,
      limitedSince: null,
      fruitlessResets: 0,
    };
    const handed = changeJob(core, job.id, { ...switched(job), state });
    handDown(core, job.id, switched);
    return handed;
  });
}
