import { DateTime } from 'luxon';
import { z } from 'zod';
import { PERMISSIONS } from '../config/config.js';
import { parseDuration } from '../durations.js';
import { Refusal } from '../errors.js';
import type { JobOptions, Submission } from '../jobs/submission.js';
import { joinPromptParts, promptPartsSchema } from './prompt-parts.js';

const label = z.string().min(1).max(200);

// Some would mean seconds by a bare number and others milliseconds, so it is refused.
const WRITE_A_DURATION = 'Write a duration with its unit, such as "90s" or "1h30m", or "none".';
const duration = z.string(WRITE_A_DURATION).transform((text, context) => {
  if (text.trim().toLowerCase() === 'none') return null;
  const ms = parseDuration(text);
  if (ms && Number.isSafeInteger(ms)) return ms;
  context.addIssue(WRITE_A_DURATION);
  return z.NEVER;
});

const WRITE_AN_INSTANT = 'Write an ISO 8601 time with its zone, such as "2030-01-05T09:00:00Z".';
const instant = z.string(WRITE_AN_INSTANT).transform((text, context) => {
  const time = /T.*(Z|[+-]\d\d(:?\d\d)?)$/i.test(text) ? DateTime.fromISO(text) : null;
  if (time?.isValid) return time.toMillis();
  context.addIssue(WRITE_AN_INSTANT);
  return z.NEVER;
});

const prompt = z.string().regex(/\S/, 'Say what the agent should do.');

const options = {
  model: label.optional().describe('The model, as the agent names it.'),
  timeout: duration.optional().describe('Running time allowed, such as 30m, or none.'),
  idle_timeout: duration.optional().describe('Silence that ends an agent, such as 5m, or none.'),
  permissions: z.enum(PERMISSIONS).optional().describe("Up to the project's level."),
  max_turns: z.int().min(1).max(999_999).optional().describe('The most turns that the agent may take.'),
  budget: z.number().positive().optional().describe('The most that the job may cost, in US dollars.'),
  task_id: label.optional().describe('A label to find the job by.'),
  correlation_id: label.optional().describe("The caller's own id for the request."),
};

export const jobRequestSchema = z.strictObject({
  prompt: prompt.optional().describe('What the agent should do. It is never read for options or command words.'),
  prompt_parts: promptPartsSchema.optional(),
  command: label.optional().describe('A configured script, in place of a prompt.'),
  args: z.array(z.string()).optional().describe("The script's arguments."),
  type: label.optional().describe('The job type; by default session.'),
  agent: label.optional(),
  project: label.optional(),
  scheduled_at: instant.optional().describe('When to run it.'),
  resume_session_id: label.optional().describe('An agent session to continue, or the id of a job that has one.'),
  agents: z.array(label).min(1).optional().describe('For a review: who reviews.'),
  fix: z.boolean().optional().describe('For a review: fix the findings and review again.'),
  ...options,
});
export type OutsideRequest = z.output<typeof jobRequestSchema>;

export const forkRequestSchema = z.strictObject({
  prompt: prompt.optional().describe('What the branch should do. Without it, the agent says where the work stands.'),
  ...options,
});
export type ForkRequest = z.output<typeof forkRequestSchema>;

export const amendmentSchema = z
  .strictObject({
    task_id: label.nullable().optional().describe('Null removes it.'),
    scheduled_at: instant.optional().describe('Only for a job that is still scheduled.'),
  })
  .refine((changes) => Object.keys(changes).length > 0, 'Give task_id or scheduled_at.');
export type Amendment = z.output<typeof amendmentSchema>;

export function submissionOf(request: OutsideRequest): Submission {
  return {
    ...workOf(request),
    ...optionsOf(request),
    agent: request.agent,
    project: request.project,
    scheduledAt: request.scheduled_at,
    session: request.resume_session_id,
    reviewers: request.agents,
    fix: request.fix,
  };
}

export function optionsOf(request: ForkRequest): JobOptions & Pick<Submission, 'idleTimeoutMs' | 'correlationId'> {
  return {
    model: request.model,
    timeoutMs: request.timeout,
    idleTimeoutMs: request.idle_timeout,
    permissions: request.permissions,
    maxTurns: request.max_turns,
    budgetUsd: request.budget,
    // A fork inherits the original's, unless the key is there.
    ...(request.task_id !== undefined && { taskId: request.task_id }),
    correlationId: request.correlation_id,
  };
}

function workOf(request: OutsideRequest): Pick<Submission, 'work' | 'prefixHash'> {
  const { prompt_parts: parts, command, args, type } = request;
  const invalid = (message: string): Refusal => new Refusal('invalid', message);
  const given = (['prompt', 'prompt_parts', 'command'] as const).filter((field) => request[field] !== undefined);
  if (given.length > 1) throw invalid(`Give either ${given[0]} or ${given[1]}, not both.`);
  if (command !== undefined) {
    if (type !== undefined && type !== 'command') throw invalid('type: A script has the type command. Leave it out.');
    if (request.idle_timeout !== undefined)
      throw invalid("idle_timeout: A script's is set in errand.yaml. Leave it out.");
    return { work: { command, args: args ?? [] } };
  }
  if (args !== undefined) throw invalid('args: These are for a script. Give command too, or leave them out.');
  if (request.prompt !== undefined) return { work: { prompt: request.prompt, type } };
  if (!parts) throw invalid('Neither prompt nor prompt_parts was given. Give one of them, or command for a script.');
  const joined = joinPromptParts(parts);
  return { work: { prompt: joined.prompt, type }, prefixHash: joined.prefixHash };
}
