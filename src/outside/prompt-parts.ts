import { createHash } from 'node:crypto';
import { z } from 'zod';

export const promptPartsSchema = z
  .strictObject({
    system: z.string().optional(),
    tools: z.string().optional(),
    context: z.string().optional(),
    task: z.string().regex(/\S/, 'Say what the agent should do.'),
  })
  .describe('A prompt in parts, joined in this order, so that all before the task is the same bytes each time.');

/** The hash stands for all but the task, and is left out if there is nothing else. */
export function joinPromptParts({ system, tools, context, task }: z.output<typeof promptPartsSchema>): {
  prompt: string;
  prefixHash?: string;
} {
  const prefix = [system, tools, context].filter(Boolean).join('\n\n');
  if (prefix === '') return { prompt: task };
  return { prompt: `${prefix}\n\n${task}`, prefixHash: createHash('sha256').update(prefix).digest('hex') };
}
