import { z } from 'zod';

// The SDK drops a whole update for one value that it does not know, and hands updates on a few ticks late, when the
// reply that followed them may have ended the turn. So they are read here.

const content = z.object({
  type: z.string(),
  content: z.object({ text: z.string().optional() }).optional(),
  path: z.string().optional(),
  oldText: z.string().nullish(),
  newText: z.string().optional(),
});

/** Whatever an update leaves out, or gives as null, stays as it was. */
export const toolCall = z.object({
  toolCallId: z.string(),
  title: z.string().nullish(),
  name: z.string().nullish(),
  kind: z.string().nullish(),
  status: z.string().nullish(),
  content: z.array(content).nullish().catch(null),
  locations: z
    .array(z.object({ path: z.string() }))
    .nullish()
    .catch(null),
  rawInput: z.unknown().optional(),
});

const update = z.discriminatedUnion('sessionUpdate', [
  z.object({
    sessionUpdate: z.literal('agent_message_chunk'),
    content: z.object({ text: z.string() }),
    messageId: z.string().nullish(),
    /** Gemini's sign that it begins the message again. */
    _meta: z.object({ reset: z.boolean().optional() }).nullish(),
  }),
  toolCall.extend({ sessionUpdate: z.literal(['tool_call', 'tool_call_update']) }),
  z.object({
    sessionUpdate: z.literal('usage_update'),
    cost: z.object({ amount: z.number(), currency: z.string() }).nullish(),
  }),
]);

export const notification = z.object({
  sessionId: z.string(),
  update,
  _meta: z.object({ isReplay: z.boolean().optional() }).nullish(),
});

export type ToolCall = z.output<typeof toolCall>;
export type Update = z.output<typeof update>;
