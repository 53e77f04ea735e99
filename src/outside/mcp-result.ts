import type { Core } from '../core.js';
import type { Job } from '../jobs/job.js';
import { isFinal } from '../jobs/status.js';
import { type McpJob, mcpJob } from './mcp-job.js';
import { wholeAnswer } from './whole-answer.js';

export interface McpResult {
  job: McpJob;
  result: string;
  truncated: boolean;
  totalChars: number;
}

const RECENT_LINES = 200;

/** A long answer keeps its end, where the conclusion is. */
export async function mcpResult(core: Core, job: Job, maxChars: number): Promise<McpResult> {
  const text = isFinal(job.status)
    ? await wholeAnswer(core, job)
    : (core.logs.tail(job.id, RECENT_LINES).findLast(({ type }) => type === 'assistant')?.text ?? '');
  const truncated = text.length > maxChars;
  const result = truncated ? text.slice(-maxChars).replace(/^[\udc00-\udfff]/, '') : text;
  return { job: mcpJob(job), result, truncated, totalChars: text.length };
}
