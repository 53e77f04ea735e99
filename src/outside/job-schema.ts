import { z } from 'zod';
import { EXIT_REASONS, type Job, STATUSES, TRIGGER_TYPES } from '../jobs/job.js';

const text = z.string().nullable();
const count = z.number().nullable();
const time = z.string().meta({ format: 'date-time' });

/** `Job`, for describing it to other programs. */
export const jobSchema = z.object({
  id: z.string(),
  status: z.enum(STATUSES),
  trigger_type: z.enum(TRIGGER_TYPES),
  type: z.string(),
  agent: text,
  model: text,
  project: z.string(),
  prompt: z.string().describe('For a script, its name and arguments.'),
  user: text,
  session_id: text,
  parent_id: text,
  forked_from: text,
  schedule: text,
  task_id: text,
  correlation_id: text,
  worker: text,
  attempts: z.number(),
  summary: text.describe('The answer, cut at 10 KB. The log holds all of it.'),
  error: text,
  exit_reason: z.enum(EXIT_REASONS).nullable(),
  exit_code: count,
  turns: count,
  duration_ms: count.describe('Running time only.'),
  cost_usd: count,
  cost_estimated: z.boolean().nullable(),
  tokens: z
    .object({ input: z.number(), output: z.number(), cache_read: z.number(), cache_write: z.number() })
    .nullable(),
  created_at: time,
  updated_at: time,
  scheduled_at: time.nullable(),
  started_at: time.nullable(),
  retry_at: time.nullable(),
  completed_at: time.nullable(),
}) satisfies z.ZodType<Job>;
