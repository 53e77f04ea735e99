import { z } from 'zod';
import type { QuotaWindow } from '../../executor/attempt.js';
import type { Link } from '../../executor/supervise.js';
import type { Tokens } from '../../jobs/job.js';
import type { Conversation, Driver, Request, Verdict } from '../driver.js';
import { byType, describeStep, RunRecord } from '../run-record.js';
import { sumTokens, tokensSince } from '../tokens.js';
import { failure, outOfTurns, SUCCESS } from '../verdicts.js';
import { codexTokens, emptyRollout, followRollout } from './rollout.js';

const item = z.object({
  id: z.string().optional(),
  type: z.string(),
  status: z.string().optional(),
  text: z.string().optional(),
  message: z.string().optional(),
  command: z.string().optional(),
  aggregated_output: z.string().nullish(),
  changes: z.array(z.object({ path: z.string() })).optional(),
  tool: z.string().optional(),
  query: z.string().optional(),
});
type Item = z.output<typeof item>;

const EVENTS = byType([
  z.object({ type: z.literal('thread.started'), thread_id: z.string() }),
  z.object({ type: z.literal(['item.started', 'item.completed']), item }),
  z.object({ type: z.literal('error'), message: z.string() }),
  z.object({ type: z.literal('turn.completed'), usage: codexTokens.optional() }),
  z.object({ type: z.literal('turn.failed'), error: z.object({ message: z.string() }) }),
]);

const TOOLS: Record<string, string> = {
  command_execution: 'shell',
  file_change: 'apply_patch',
  mcp_tool_call: 'mcp',
  collab_tool_call: 'agent',
  web_search: 'web_search',
};
const SHELL_WRAPPER = /^\S*\/(?:ba|z)?sh -l?c (?:'([^']*)'|"(.*)"|(\S+))$/s;
const SANDBOX_REFUSAL = /read-only file system|operation not permitted/i;

export function talkToCodex(driver: Driver, request: Request, link: Link): Conversation {
  const record = new RunRecord(driver, request, link);
  const began = Date.now();
  const running = new Set<string | undefined>();
  let readRollout = emptyRollout;
  let model = request.model;
  let windows: QuotaWindow[] = [];
  let closingTotal: Tokens | undefined;
  let lastError: string | null = null;
  // The output does not mark the model's replies. Without the saved thread, each tool call counts as one.
  let steps = 0;

  function measure(): void {
    const rollout = readRollout();
    if (record.sessionId && model === null && rollout.model) {
      model = rollout.model;
      link.emit({ type: 'session', id: record.sessionId, model });
    }
    if (rollout.windows.length > 0 && rollout.windows !== windows) {
      windows = rollout.windows;
      link.emit({ type: 'quota', windows });
    }
    const { replies } = rollout;
    const total = closingTotal ?? rollout.total;
    const before = request.session?.meter ?? (rollout.before && { ...rollout.before });
    const tokens = replies.length > 0 ? sumTokens(replies) : total && tokensSince(total, before);
    if (replies.length > 0) record.progress();
    record.measure({ tokens, turns: replies.length || steps || null }, total ? { ...total } : before);
  }

  function onItem(event: Item, completed: boolean): void {
    const kind = TOOLS[event.type];
    if (kind) onTool(event.tool ?? kind, event, completed);
    else if (completed && event.type === 'agent_message' && event.text) record.say(event.text);
    else if (completed && event.message) record.log('system', event.message);
  }

  function onTool(tool: string, event: Item, completed: boolean): void {
    const [, single, double, bare] = SHELL_WRAPPER.exec(event.command ?? '') ?? [];
    const command = single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? bare ?? event.command;
    const step = describeStep(tool, {
      command,
      query: event.query,
      path: event.changes?.map(({ path }) => path).join(', '),
    });
    if (!running.has(event.id)) {
      running.add(event.id);
      steps++;
      record.useTool(tool, step);
      measure();
    }
    if (completed) {
      running.delete(event.id);
      record.toolResult(tool, event.aggregated_output ?? event.status ?? '');
      if (isRefused(event)) record.denied.add(`${tool}: ${step}`);
    }
    if (request.maxTurns === null) return;
    const turns = Math.min(steps, readRollout().replies.length || steps);
    const isOver = completed && running.size === 0 ? turns >= request.maxTurns : turns > request.maxTurns;
    if (isOver) record.halt(outOfTurns(request.maxTurns));
  }

  function isRefused({ type, status, aggregated_output: output }: Item): boolean {
    if (status === 'declined') return true;
    if (status !== 'failed' || request.permissions === 'full') return false;
    return type === 'file_change' ? request.permissions === 'read' : SANDBOX_REFUSAL.test(output ?? '');
  }

  function judge(message: string): Verdict {
    const verdict = failure(driver, message);
    if (verdict.setback?.kind !== 'limit' && verdict.setback?.kind !== 'limit_no_time') return verdict;
    // The notice gives the reset to the minute at best; the spent window gives it to the second.
    const resetAt = Math.max(0, ...windows.map((window) => (window.used === 1 ? (window.resetAt ?? 0) : 0)));
    return resetAt > began ? failure(driver, message, { limit: { resetAt } }) : verdict;
  }

  return {
    stdout(line) {
      const event = record.parse(line, EVENTS);
      if (event?.type === 'item.started' || event?.type === 'item.completed') {
        onItem(event.item, event.type === 'item.completed');
      } else if (event?.type === 'thread.started') {
        record.open(event.thread_id, model);
        readRollout = followRollout(request.env, event.thread_id, began);
      } else if (event?.type === 'error') {
        const retrying = event.message.startsWith('Reconnecting');
        record.log(retrying ? 'system' : 'error', event.message);
        lastError = retrying ? null : event.message;
        const refusal = /unexpected status 401\b[^)]*/.exec(event.message);
        if (refusal) record.halt(failure(driver, refusal[0]));
      } else if (event?.type === 'turn.completed') {
        closingTotal = event.usage;
        steps++;
        record.close(SUCCESS);
      } else if (event?.type === 'turn.failed') {
        lastError = event.error.message;
        record.close(failure(driver, lastError));
      }
    },
    stderr: (line) => record.hearStderr(line),
    conclude(exit) {
      measure();
      const failed = record.verdict ? record.verdict !== SUCCESS : exit.cut === null;
      if (failed && lastError !== null) record.verdict = judge(lastError);
      return record.report(exit, /no rollout found/);
    },
  };
}
