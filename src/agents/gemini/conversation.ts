import { z } from 'zod';
import { SECOND } from '../../clock.js';
import type { Link } from '../../executor/supervise.js';
import type { Tokens } from '../../jobs/job.js';
import type { Conversation, Driver, Request } from '../driver.js';
import { byType, describeStep, RunRecord } from '../run-record.js';
import { countTokens, type Split, splitByModel } from '../tokens.js';
import { failure, outOfTurns, SUCCESS } from '../verdicts.js';
import { followSavedTokens } from './saved-chat.js';

const count = z.number().default(0);
const fault = z.object({ type: z.string().default(''), message: z.string().default('') });
const counts = z.object({ total_tokens: count, input_tokens: count, output_tokens: count, cached: count });
const result = z.object({
  type: z.literal('result'),
  status: z.string(),
  error: fault.optional(),
  stats: counts.extend({ models: z.record(z.string(), counts).default({}) }).optional(),
});
const EVENTS = byType([
  z.object({ type: z.literal('init'), session_id: z.string(), model: z.string().optional() }),
  z.object({ type: z.literal('message'), role: z.string(), content: z.string(), timestamp: z.string().optional() }),
  z.object({
    type: z.literal('tool_use'),
    tool_id: z.string(),
    tool_name: z.string(),
    parameters: z.record(z.string(), z.unknown()).optional(),
  }),
  z.object({
    type: z.literal('tool_result'),
    tool_id: z.string(),
    output: z.string().optional(),
    error: fault.optional(),
  }),
  z.object({ type: z.literal('error'), message: z.string() }),
  result,
]);

/** Gemini gives up on a silent stream after a minute or more, and then starts the message again with no marker. */
const STALL_MS = 45 * SECOND;
const REFUSALS = ['tool_not_registered', 'policy_violation'];

export function talkToGemini(driver: Driver, request: Request, link: Link): Conversation {
  const record = new RunRecord(driver, request, link);
  const began = Date.now();
  const calls = new Map<string, { tool: string; step: string }>();
  let savedTokens = (): Split | null => null;
  let model: string | null = null;
  let message = '';
  let lastDeltaAt: string | undefined;
  let lastError = '';
  let turns = 0;
  let inTurn = false;
  let hasStats = false;
  let calledTool = false;

  function beginTurn(): void {
    if (inTurn) return;
    inTurn = true;
    turns++;
    record.progress();
  }

  function measure(used: Partial<Split> | null): void {
    // Left to choose its model, Gemini names it only beside the tokens.
    if (model === null && used?.byModel && record.sessionId !== null) {
      model = mainModelOf(used.byModel);
      link.emit({ type: 'session', id: record.sessionId, model });
    }
    record.measure({ ...used, turns: turns || null });
  }

  function flush(): void {
    if (message.trim() !== '') record.say(message);
    message = '';
  }

  function onDelta(text: string, timestamp: string | undefined): void {
    beginTurn();
    if (
      timestamp &&
      lastDeltaAt &&
      timestamp !== lastDeltaAt &&
      Date.parse(timestamp) - Date.parse(lastDeltaAt) > STALL_MS
    ) {
      if (message !== '') record.log('system', `Started again after a stall, dropping: ${message}`);
      message = '';
    }
    lastDeltaAt = timestamp;
    message += text;
  }

  function onToolResult(id: string, output: string | undefined, error: z.output<typeof fault> | undefined): void {
    const call = calls.get(id);
    calls.delete(id);
    record.toolResult(call?.tool, output ?? error?.message ?? '');
    if (call && error && REFUSALS.includes(error.type)) record.denied.add(`${call.tool}: ${call.step}`);
    if (calls.size > 0) return;
    inTurn = false;
    // Gemini's own cap is a setting, and the only settings that can be handed to one run must belong to root.
    if (request.maxTurns !== null && turns >= request.maxTurns) record.halt(outOfTurns(request.maxTurns));
  }

  function onResult({ status, error, stats }: z.output<typeof result>): void {
    flush();
    if (stats) {
      hasStats = true;
      const uses = Object.entries(stats.models).map(([name, used]) => ({ model: name, tokens: tokensOf(used) }));
      measure({ tokens: tokensOf(stats), byModel: splitByModel(uses)?.byModel });
    }
    if (status === 'success') record.close(SUCCESS);
    else if (error?.type === 'FatalTurnLimitedError') record.close(outOfTurns(null));
    else if (error?.type !== 'FatalCancellationError') {
      const text = error?.message || lastError || `${driver.title} failed.`;
      record.close(failure(driver, text, { model: text.includes('on this model') ? request.model : null }));
    }
  }

  return {
    stdout(line) {
      const event = record.parse(line, EVENTS);
      if (event?.type === 'message') {
        if (event.role === 'assistant') onDelta(event.content, event.timestamp);
      } else if (event?.type === 'init') {
        model = event.model === 'auto' ? null : (event.model ?? null);
        record.open(event.session_id, model);
        savedTokens = followSavedTokens(request, event.session_id, began);
      } else if (event?.type === 'tool_use') {
        beginTurn();
        flush();
        calledTool = true;
        const step = describeStep(event.tool_name, event.parameters);
        calls.set(event.tool_id, { tool: event.tool_name, step });
        record.useTool(event.tool_name, step);
        measure(savedTokens());
      } else if (event?.type === 'tool_result') onToolResult(event.tool_id, event.output, event.error);
      else if (event?.type === 'result') onResult(event);
      else if (event?.type === 'error') {
        lastError = event.message;
        record.log('error', event.message);
      }
    },
    stderr: (line) => record.hearStderr(line),
    conclude(exit) {
      flush();
      if (!hasStats && turns > 0) measure(savedTokens());
      const report = record.report(exit, /Error resuming session/);
      // Gemini takes back a prompt whose first request failed, and cannot resume a session that this leaves empty.
      const promptKept = calledTool || report.verdict === SUCCESS;
      return { ...report, promptKept, sessionId: promptKept || request.session ? report.sessionId : null };
    },
  };
}

function tokensOf({ total_tokens, input_tokens, output_tokens, cached }: z.output<typeof counts>): Tokens {
  // Thinking is billed as output, and is counted only in the total.
  const output = Math.max(output_tokens, total_tokens - input_tokens);
  return { input: input_tokens - cached, output, cache_read: cached, cache_write: 0 };
}

/** The one that used most. The model that only chose it comes first, and so loses a tie. */
function mainModelOf(uses: Split['byModel']): string | null {
  return uses.toSorted((a, b) => countTokens(a.tokens) - countTokens(b.tokens)).at(-1)?.model ?? null;
}
