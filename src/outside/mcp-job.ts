import type { ExitReason, Job, Status, Tokens } from '../jobs/job.js';
import { isFinal } from '../jobs/status.js';

/** A job in the words that MCP callers use. It holds neither the prompt nor the answer. */
export interface McpJob {
  id: string;
  cli: string | null;
  status: 'running' | 'completed' | 'failed' | 'canceled' | 'orphaned';
  /** Errand's own status while it has not ended, and then why it ended. */
  detail: Status | ExitReason;
  model: string | null;
  project: string;
  sessionId: string | null;
  correlationId: string | null;
  createdAt: string;
  startedAt: string | null;
  retryAt: string | null;
  finishedAt: string | null;
  exitCode: number | null;
  error: string | null;
  costUsd: number | null;
  tokens: Tokens | null;
}

export function mcpJob(job: Job): McpJob {
  return {
    id: job.id,
    cli: job.agent,
    status: statusOf(job),
    detail: (isFinal(job.status) && job.exit_reason) || job.status,
    model: job.model,
    project: job.project,
    sessionId: job.session_id,
    correlationId: job.correlation_id,
    createdAt: job.created_at,
    startedAt: job.started_at,
    retryAt: job.retry_at,
    finishedAt: job.completed_at,
    exitCode: job.exit_code,
    error: job.error,
    costUsd: job.cost_usd,
    tokens: job.tokens,
  };
}

function statusOf({ status, exit_reason }: Job): McpJob['status'] {
  if (status === 'done') return 'completed';
  if (status === 'cancelled') return 'canceled';
  if (status === 'failed') return exit_reason === 'orphaned' ? 'orphaned' : 'failed';
  return 'running';
}
