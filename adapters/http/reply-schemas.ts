import { z } from 'zod';
import { jobSchema } from '../../src/outside/job-schema.js';

export const REPLY_SCHEMAS = {
  Job: jobSchema,
  JobPage: z.object({
    jobs: z.array(jobSchema),
    next: z.string().nullable().describe('The cursor of the page after; null on the last.'),
  }),
  CommandReply: z.object({
    text: z.string().describe('The reply as chat would show it, in plain text.'),
    job: jobSchema.optional().describe('The job that the command made or acted on.'),
    data: z.unknown().optional().describe('The same as the text, for a program.'),
    file: z.object({ name: z.string(), content: z.string() }).optional(),
  }),
  Error: z.object({ error: z.object({ code: z.string(), message: z.string() }) }),
};

export type ReplySchemaName = keyof typeof REPLY_SCHEMAS;
