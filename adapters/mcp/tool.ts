import type { CallToolResult, Tool as Listing } from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import { readInput } from '../../src/outside/input.js';

export interface Call {
  /** The caller has lost interest. That ends a wait, and never a job. */
  signal: AbortSignal;
  report(step: string): Promise<void>;
}

export interface Tool {
  listing: Listing;
  run(input: unknown, call: Call): Promise<CallToolResult>;
}

export function defineTool<Schema extends z.ZodObject>(
  about: { name: string; description: string; parameters: Schema; readOnly?: boolean },
  run: (input: z.output<Schema>, call: Call) => Promise<CallToolResult>,
): Tool {
  const { name, description, parameters, readOnly = false } = about;
  const inputSchema = z.toJSONSchema(parameters, { io: 'input', target: 'draft-7' }) as Listing['inputSchema'];
  return {
    listing: { name, description, inputSchema, annotations: { readOnlyHint: readOnly } },
    run: (input, call) => run(readInput(parameters, input ?? {}), call),
  };
}

/** Some clients show the model the text and others the structure, so each holds everything. */
export function jsonResult(value: Record<string, unknown>): CallToolResult {
  return { content: [{ type: 'text', text: JSON.stringify(value) }], structuredContent: value };
}

export function errorResult(code: string, error: string, more: object = {}): CallToolResult {
  return { ...jsonResult({ success: false, code, error, ...more }), isError: true };
}
