import { z } from 'zod';
import { DAY } from '../clock.js';
import { promptPartsSchema } from './prompt-parts.js';

const name = (description: string) => z.string().min(1).max(200).optional().describe(description);
const IGNORED = "Accepted and ignored: the project's permission level holds.";

/** What every `<agent>_request` tool takes. The MCP server shows it, and the bot checks it. */
export const requestParameters = z.object({
  prompt: z.string().optional().describe('What the agent should do. Give this or promptParts, not both.'),
  promptParts: promptPartsSchema
    .optional()
    .describe(
      'A prompt in parts, joined as system, tools, context, task, so that its start stays the same and is cached.',
    ),
  model: name('The model, as the agent names it'),
  project: name("One of the bot's projects; by default its default one"),
  sessionId: name('The agent session to continue, from an earlier reply. Without it a new one starts.'),
  createNewSession: z.boolean().optional().describe('Start a new session even though sessionId is given'),
  correlationId: name('A label of your own, kept with the job'),
  idleTimeoutMs: z
    .int()
    .min(1)
    .max(7 * DAY)
    .optional()
    .describe("End the run after this much silence; by default the agent's own limit"),
  forceRefresh: z.boolean().optional().describe('Run again even though an identical request was made recently'),
  approvalStrategy: z.string().optional().describe(IGNORED),
  fullAuto: z.boolean().optional().describe(IGNORED),
});

export type RequestParameters = z.output<typeof requestParameters>;

export const DEFAULT_MAX_CHARS = 200_000;

const SECOND_NAMES = new Map([['mistral', 'vibe']]);

/** The names that these agents go by, each with the agent it means. An agent's own name comes before a second name. */
export function agentNames(agents: string[]): Map<string, string> {
  const seconds = [...SECOND_NAMES].filter(([second, agent]) => agents.includes(agent) && !agents.includes(second));
  return new Map([...agents.map((agent) => [agent, agent] as const), ...seconds]);
}
