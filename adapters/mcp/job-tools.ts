import { z } from 'zod';
import type { Job } from '../../src/jobs/job.js';
import { isFinal } from '../../src/jobs/status.js';
import { mcpJob } from '../../src/outside/mcp-job.js';
import { DEFAULT_MAX_CHARS } from '../../src/outside/mcp-parameters.js';
import type { McpResult } from '../../src/outside/mcp-result.js';
import { callBot } from '../client/request.js';
import { defineTool, jsonResult } from './tool.js';
import { watchJob } from './watch.js';

// A process gets five seconds before it is killed.
const STOPS_WITHIN_MS = 10_000;

const jobId = z
  .string()
  .regex(/^[\w-]{1,64}$/, "Give the job's id, as an earlier reply gave it")
  .describe("The job's id");

export const fetchResult = (id: string, maxChars: number): Promise<McpResult> =>
  callBot(`/api/mcp/jobs/${id}/result?maxChars=${maxChars}`);

export const JOB_TOOLS = [
  defineTool(
    {
      name: 'llm_job_status',
      description:
        "A job's status: running, completed, failed, canceled or orphaned. While it is running, detail says whether it is queued or waiting for a usage limit.",
      parameters: z.object({ jobId }),
      readOnly: true,
    },
    async (input) => jsonResult({ success: true, job: mcpJob(await callBot<Job>(`/api/jobs/${input.jobId}`)) }),
  ),
  defineTool(
    {
      name: 'llm_job_result',
      description: "A job's answer, or its latest words if it has not ended.",
      parameters: z.object({
        jobId,
        maxChars: z
          .int()
          .min(1)
          .default(DEFAULT_MAX_CHARS)
          .describe('A longer answer loses its start, and is flagged as truncated'),
      }),
      readOnly: true,
    },
    async (input) => jsonResult({ success: true, ...(await fetchResult(input.jobId, input.maxChars)) }),
  ),
  defineTool(
    {
      name: 'llm_job_cancel',
      description: 'Stop a job with all its processes, or call off one that waits.',
      parameters: z.object({ jobId }),
    },
    async (input, call) => {
      const stopping = await callBot<Job>(`/api/jobs/${input.jobId}`, { method: 'DELETE' });
      const job = await watchJob(stopping, STOPS_WITHIN_MS, call, ({ status }) => isFinal(status));
      return jsonResult({ success: true, job: mcpJob(job) });
    },
  ),
];
