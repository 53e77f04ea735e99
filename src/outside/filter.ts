import { z } from 'zod';
import { iso, STATUSES, TRIGGER_TYPES } from '../jobs/job.js';
import { statusNamed } from '../jobs/status.js';
import { alternatives } from '../spelling.js';

const DEFAULT_LIMIT = 50;
const MAX_LIMIT = 1_000;

const text = z.string().min(1).max(200);
const name = text.toLowerCase();

const status = text.transform((word, context) => {
  const named = statusNamed(word);
  if (named === null) context.addIssue(alternatives(word, STATUSES));
  return named ?? z.NEVER;
});

const WRITE_A_TIME =
  'Write a date, or an ISO 8601 time with its zone, such as 2030-01-05T09:00:00Z. In a URL, + is %2B.';
const time = z
  .union([z.iso.datetime({ offset: true, error: WRITE_A_TIME }), z.iso.date(WRITE_A_TIME)], WRITE_A_TIME)
  .transform((written) => iso(Date.parse(written)));

export const jobFilterSchema = z.strictObject({
  status: status.optional().describe(`One of ${STATUSES.join(', ')}; or completed, success or canceled.`),
  type: name.optional(),
  agent: name.optional(),
  project: name.optional(),
  trigger_type: z.enum(TRIGGER_TYPES).optional(),
  task_id: text.optional(),
  correlation_id: text.optional(),
  session_id: text.optional(),
  search: text.optional().describe('Text in the id, the prompt or the answer.'),
  since: time.optional().describe('Created at this time or later. A date means its start, in UTC.'),
  until: time.optional().describe('Created before this time.'),
  limit: z.coerce.number().int().min(1).max(MAX_LIMIT).default(DEFAULT_LIMIT),
  cursor: z
    .string()
    .regex(/^\d{1,15}$/, 'Give the value of next from the page before.')
    .transform(Number)
    .optional()
    .describe('The value of next from the page before.'),
});
export type OutsideFilter = z.output<typeof jobFilterSchema>;
