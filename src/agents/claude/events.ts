import { z } from 'zod';
import { byType } from '../run-record.js';

const count = z.number().catch(0);
const input = z.record(z.string(), z.unknown()).optional();

const apiUsage = z.object({
  input_tokens: count.default(0),
  output_tokens: count.default(0),
  cache_read_input_tokens: count.default(0),
  cache_creation_input_tokens: count.default(0),
});

const modelUsage = z.record(
  z.string(),
  z.object({
    inputTokens: count,
    outputTokens: count,
    cacheReadInputTokens: count,
    cacheCreationInputTokens: count,
    costUSD: count,
  }),
);

const block = z.object({
  type: z.string(),
  text: z.string().optional(),
  id: z.string().optional(),
  name: z.string().optional(),
  input,
});

const toolResult = z.object({
  tool_use_id: z.string().optional(),
  is_error: z.boolean().nullish(),
  content: z.union([z.string(), z.array(block)]).optional(),
});

const window = z.object({ utilization: z.number().nullish(), resetsAt: z.number().nullish() });

const system = z.object({
  type: z.literal('system'),
  subtype: z.string(),
  session_id: z.string().optional(),
  model: z.string().nullish(),
  capabilities: z.array(z.string()).optional(),
  error_status: z.number().nullish(),
  error: z.unknown().optional(),
  tasks: z.array(z.object({ task_type: z.string().optional() })).optional(),
});

const assistant = z.object({
  type: z.literal('assistant'),
  message: z.object({
    id: z.string().optional(),
    model: z.string().optional(),
    content: z.array(block),
    usage: apiUsage.nullish(),
  }),
  parent_tool_use_id: z.string().nullish(),
  is_api_error_message: z.boolean().optional(),
  api_error_params: z.object({ limit_model: z.string().nullish() }).nullish(),
});

const user = z.object({
  type: z.literal('user'),
  message: z.object({ content: z.union([z.array(toolResult), z.string().transform(() => [])]) }),
});

const rateLimit = z.object({
  type: z.literal('rate_limit_event'),
  rate_limit_info: window.extend({
    status: z.string(),
    rateLimitType: z.string().nullish(),
    isUsingOverage: z.boolean().nullish(),
    unifiedWindows: z.record(z.string(), window).nullish(),
  }),
});

const result = z.object({
  type: z.literal('result'),
  subtype: z.string().default('success'),
  session_id: z.string().optional(),
  is_error: z.boolean().default(false),
  result: z.string().nullish(),
  errors: z.array(z.string()).catch([]),
  api_error: z.string().nullish().catch(null),
  api_error_status: z.number().nullish().catch(null),
  terminal_reason: z.string().nullish(),
  num_turns: count,
  total_cost_usd: z.number().nullish(),
  usage: apiUsage.nullish(),
  modelUsage: modelUsage.nullish(),
  model_usage_since_last_result: modelUsage.nullish(),
  permission_denials: z.array(z.object({ tool_name: z.string(), tool_input: input })).catch([]),
});

const controlResponse = z.object({
  type: z.literal('control_response'),
  response: z.object({
    response: z
      .object({ session: z.object({ total_cost_usd: z.number(), model_usage: modelUsage }).optional() })
      .nullish(),
  }),
});

const controlRequest = z.object({
  type: z.literal('control_request'),
  request_id: z.string(),
  request: z.object({ subtype: z.string(), tool_name: z.string().optional(), input }),
});

const controlCancel = z.object({ type: z.literal('control_cancel_request'), request_id: z.string() });

export const EVENTS = byType([
  system,
  assistant,
  user,
  rateLimit,
  result,
  controlResponse,
  controlRequest,
  controlCancel,
]);

export type ApiUsage = z.output<typeof apiUsage>;
export type ModelUsage = z.output<typeof modelUsage>;
export type SystemEvent = z.output<typeof system>;
export type AssistantEvent = z.output<typeof assistant>;
export type ToolResult = z.output<typeof toolResult>;
export type RateLimitInfo = z.output<typeof rateLimit>['rate_limit_info'];
export type ControlRequest = z.output<typeof controlRequest>;
export type ResultEvent = z.output<typeof result>;
