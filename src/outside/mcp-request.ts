import { createHash } from 'node:crypto';
import type { Config } from '../config/config.js';
import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { iso, type Job } from '../jobs/job.js';
import { publicJob } from '../jobs/record.js';
import type { Submission } from '../jobs/submission.js';
import { type CacheWarning, cacheWarnings } from './cache-state.js';
import { agentCalled } from './mcp-facts.js';
import type { RequestParameters } from './mcp-parameters.js';
import { submitFromOutside } from './operations.js';
import { joinPromptParts } from './prompt-parts.js';

export interface McpAcceptance {
  job: Job;
  /** The job is that of an identical request. */
  deduplicated: boolean;
  prefixHash: string | null;
  warnings: CacheWarning[];
  syncDeadlineMs: number;
}

const SCOPE = 'mcp';

export function acceptMcpRequest(core: Core, agent: string, request: RequestParameters): McpAcceptance {
  const { store, clock, config } = core;
  const { dedupeWindowMs, syncDeadlineMs } = config.mcp;
  const submission = submissionOf(config, agent, request);
  const key = identityOf(config, submission);
  const common = { prefixHash: submission.prefixHash ?? null, syncDeadlineMs };
  return store.durably(() => {
    const earlier = request.forceRefresh ? null : reusableJob(core, key);
    if (earlier) return { ...common, job: earlier, deduplicated: true, warnings: [] };
    const job = submitFromOutside(core, submission, 'mcp', request.promptParts?.task);
    if (dedupeWindowMs > 0)
      store.requestKeys.remember({ scope: SCOPE, key, fingerprint: key }, job.id, clock.now(), dedupeWindowMs);
    return { ...common, job, deduplicated: false, warnings: cacheWarnings(core, job.session_id) };
  });
}

function submissionOf(config: Config, agent: string, request: RequestParameters): Submission {
  const { prompt, prefixHash } = promptOf(request);
  return {
    work: { prompt },
    prefixHash,
    agent: agentCalled(config, agent).name,
    model: request.model,
    project: request.project,
    session: request.createNewSession ? undefined : request.sessionId,
    correlationId: request.correlationId,
    idleTimeoutMs: request.idleTimeoutMs,
    timeoutMs: null,
  };
}

function promptOf({ prompt, promptParts }: RequestParameters): { prompt: string; prefixHash?: string } {
  if (prompt !== undefined && promptParts === undefined) return { prompt };
  if (prompt === undefined && promptParts !== undefined) return joinPromptParts(promptParts);
  const fault = promptParts ? 'Both prompt and promptParts were given' : 'Neither prompt nor promptParts was given';
  throw new Refusal('invalid', `${fault}. Give exactly one of them.`);
}

/** What decides the answer. A caller's label and its patience do not. */
function identityOf({ defaults }: Config, { agent, model, project, session, work }: Submission): string {
  const where = project?.toLowerCase() ?? (session === undefined ? defaults.project : null);
  return createHash('sha256')
    .update(JSON.stringify([agent, model, where, session, work]))
    .digest('hex');
}

function reusableJob({ store, clock, config, mask }: Core, key: string): Job | null {
  const now = clock.now();
  const known = store.requestKeys.find(SCOPE, key, now);
  const job = known && store.jobs.find(known.jobId);
  // The window may have been shortened since the key was stored.
  if (!job || job.created_at <= iso(now - config.mcp.dedupeWindowMs)) return null;
  const isLost = job.status !== 'done' && (job.completed_at !== null || job.state.cancel !== null);
  // "Yes" to a later question is not the same request as "yes" to an earlier one.
  const latest =
    job.request.session === 'given' && job.session_id && store.jobs.list({ session_id: job.session_id, limit: 1 })[0];
  return isLost || (latest && latest.id !== job.id) ? null : publicJob(job, mask);
}
