import { PLATFORMS } from '../config/platform-names.js';

export const STATUSES = ['scheduled', 'pending', 'running', 'rate_limited', 'done', 'failed', 'cancelled'] as const;
export type Status = (typeof STATUSES)[number];

export const TRIGGER_TYPES = [...PLATFORMS, 'web', 'chat', 'manual', 'mcp', 'webhook', 'schedule', 'fork'] as const;
export type TriggerType = (typeof TRIGGER_TYPES)[number];

export const EXIT_REASONS = [
  'success',
  'error',
  'timeout',
  'idle_timeout',
  'output_limit',
  'max_turns',
  'budget',
  'rate_limit',
  'orphaned',
  'cancelled',
] as const;
export type ExitReason = (typeof EXIT_REASONS)[number];

export interface Tokens {
  input: number;
  output: number;
  cache_read: number;
  cache_write: number;
}

/** What one line of a job's log says. `tool` names the tool of a `tool_use` or `tool_result`. */
export interface LogEntry {
  type: 'system' | 'assistant' | 'tool_use' | 'tool_result' | 'error';
  text: string;
  tool?: string;
}

export interface LogLine extends LogEntry {
  timestamp: string;
}

/** A job as the outside sees it. Times are ISO 8601 in UTC, and what is not known is null. */
export interface Job {
  id: string;
  status: Status;
  trigger_type: TriggerType;
  type: string;
  agent: string | null;
  model: string | null;
  project: string;
  /** For a `command`, its name and arguments. */
  prompt: string;
  user: string | null;
  session_id: string | null;
  parent_id: string | null;
  forked_from: string | null;
  schedule: string | null;
  task_id: string | null;
  correlation_id: string | null;
  worker: string | null;
  attempts: number;
  /** The answer, cut at 10 KB. The log holds all of it. */
  summary: string | null;
  error: string | null;
  exit_reason: ExitReason | null;
  exit_code: number | null;
  turns: number | null;
  /** Running time only. */
  duration_ms: number | null;
  cost_usd: number | null;
  cost_estimated: boolean | null;
  tokens: Tokens | null;
  created_at: string;
  updated_at: string;
  scheduled_at: string | null;
  started_at: string | null;
  retry_at: string | null;
  completed_at: string | null;
}

export interface JobEventMap {
  'job:created': Job;
  'job:updated': Job;
  'job:output': { id: string; line: LogLine };
  'job:completed': Job;
  'job:failed': Job;
  'job:cancelled': Job;
  'job:forked': Job;
}

export const iso = (time: number): string => new Date(time).toISOString();
