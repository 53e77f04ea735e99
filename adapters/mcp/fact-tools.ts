import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import { callBot } from '../client/request.js';
import { defineTool, jsonResult } from './tool.js';

const cli = z.string().min(1).describe("An agent's name, such as claude");

async function relay(route: string, query: Record<string, string> = {}): Promise<CallToolResult> {
  return jsonResult({ success: true, ...(await callBot<object>(`/api/mcp/${route}?${new URLSearchParams(query)}`)) });
}

export const FACT_TOOLS = [
  defineTool(
    {
      name: 'llm_process_health',
      description:
        "The bot's running processes and whether each is alive, its jobs by status, and agents on hold for a usage limit.",
      parameters: z.object({}),
      readOnly: true,
    },
    () => relay('health'),
  ),
  defineTool(
    {
      name: 'session_get',
      description: "An agent session's latest jobs, its cache figures, and the command that opens it in a terminal.",
      parameters: z.object({ sessionId: z.string().min(1).describe('From the reply to a request') }),
      readOnly: true,
    },
    ({ sessionId }) => relay('session', { id: sessionId }),
  ),
  defineTool(
    {
      name: 'cli_versions',
      description: "Which agent CLIs are installed on the bot's machine, and their versions.",
      parameters: z.object({ cli: cli.optional() }),
      readOnly: true,
    },
    (input) => relay('versions', input),
  ),
  defineTool(
    {
      name: 'cli_upgrade',
      description: 'The command that upgrades an agent CLI. It is reported, and never run.',
      parameters: z.object({ cli }),
      readOnly: true,
    },
    (input) => relay('upgrade', input),
  ),
];
