import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { Refusal } from '../../src/errors.js';
import type { Job } from '../../src/jobs/job.js';
import { isFinal } from '../../src/jobs/status.js';
import { mcpJob } from '../../src/outside/mcp-job.js';
import { DEFAULT_MAX_CHARS, type RequestParameters, requestParameters } from '../../src/outside/mcp-parameters.js';
import type { McpAcceptance } from '../../src/outside/mcp-request.js';
import { callBot } from '../client/request.js';
import { fetchResult } from './job-tools.js';
import { type Call, defineTool, errorResult, jsonResult, type Tool } from './tool.js';
import { watchJob } from './watch.js';

// The slowest CLI names its session about two seconds after it starts.
const SESSION_WITHIN_MS = 5_000;
const NEXT_STEPS = { pollWith: 'llm_job_status', fetchWith: 'llm_job_result', cancelWith: 'llm_job_cancel' };

export function requestTools(name: string): Tool[] {
  const waiting = `Hand a task to the coding agent ${name} and get its answer. If it takes long, the reply is {status: "deferred", jobId} and the job goes on: follow it with llm_job_status and llm_job_result.`;
  const background = `Start a task for the coding agent ${name} and get its job at once. Follow it with llm_job_status and llm_job_result. It outlasts usage limits and restarts.`;
  return [
    defineTool({ name: `${name}_request`, description: waiting, parameters: requestParameters }, (input, call) =>
      requestAndWait(name, input, call),
    ),
    defineTool(
      { name: `${name}_request_async`, description: background, parameters: requestParameters },
      (input, call) => requestAndLeave(name, input, call),
    ),
  ];
}

const submit = (agent: string, input: RequestParameters): Promise<McpAcceptance> =>
  callBot('/api/mcp/requests', { body: { ...input, agent } });

async function requestAndLeave(agent: string, input: RequestParameters, call: Call): Promise<CallToolResult> {
  const accepted = await submit(agent, input);
  // A job that has to queue would only keep the caller waiting.
  const job = await watchJob(
    accepted.job,
    SESSION_WITHIN_MS,
    call,
    (now) => now.session_id !== null || now.status !== 'running',
  );
  if (job.exit_reason === 'budget') return failure(job, accepted);
  return jsonResult({ success: true, job: mcpJob(job), ...factsOf(job, accepted) });
}

async function requestAndWait(agent: string, input: RequestParameters, call: Call): Promise<CallToolResult> {
  const deadlineMs = ownDeadline();
  const accepted = await submit(agent, input);
  const job = await watchJob(accepted.job, deadlineMs ?? accepted.syncDeadlineMs, call, ({ status }) =>
    isFinal(status),
  );
  const facts = factsOf(job, accepted);
  if (!isFinal(job.status))
    return jsonResult({ status: 'deferred', jobId: job.id, ...NEXT_STEPS, job: mcpJob(job), ...facts });
  if (job.status !== 'done') return failure(job, accepted);

  const result = await fetchResult(job.id, DEFAULT_MAX_CHARS);
  const cut = `This is the end of ${result.totalChars} characters. llm_job_result gives more, with jobId ${job.id} and a larger maxChars.`;
  const texts = [
    result.result,
    ...(result.truncated ? [cut] : []),
    ...accepted.warnings.map((each) => JSON.stringify(each)),
  ];
  return {
    content: texts.map((text) => ({ type: 'text', text })),
    structuredContent: { success: true, jobId: job.id, ...result, ...facts },
  };
}

function failure(job: Job, accepted: McpAcceptance): CallToolResult {
  const view = mcpJob(job);
  return errorResult(view.detail, job.error ?? `${job.id} was ${view.status}.`, {
    job: view,
    ...factsOf(job, accepted),
  });
}

function factsOf({ session_id }: Job, { deduplicated, prefixHash, warnings }: McpAcceptance): object {
  return { sessionId: session_id, resumable: session_id !== null, deduplicated, prefixHash, warnings };
}

/** How long a client will wait is its own affair, so a value given to this process comes before the bot's. */
function ownDeadline(): number | null {
  const text = process.env.SYNC_DEADLINE_MS?.trim();
  if (!text) return null;
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new Refusal(
    'invalid',
    'SYNC_DEADLINE_MS must be a whole number of milliseconds, such as 45000, or 0 for no limit.',
  );
}
