export const STATUSES = ['scheduled', 'pending', 'running', 'rate_limited', 'done', 'failed', 'cancelled'] as const;
export type Status = (typeof STATUSES)[number];

export const TRIGGER_TYPES = [
  'slack',
  'discord',
  'web',
  'chat',
  'manual',
  'mcp',
  'webhook',
  'schedule',
  'fork',
] as const;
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
