import { SECOND } from '../../clock.js';
import type { QuotaWindow } from '../../executor/attempt.js';
import type { Link } from '../../executor/supervise.js';
import type { Conversation, Driver, Request, Verdict } from '../driver.js';
import { describeStep, EXIT_GRACE_MS, RunRecord } from '../run-record.js';
import { failure, outOfBudget, outOfTurns, SUCCESS } from '../verdicts.js';
import {
  type AssistantEvent,
  EVENTS,
  type RateLimitInfo,
  type ResultEvent,
  type SystemEvent,
  type ToolResult,
} from './events.js';
import { QUESTION_TOOL, relayQuestions } from './questions.js';
import { Spending } from './spending.js';
import { TotalsPoll } from './totals-poll.js';

/** A shell command in the background may be a test run or a server, so it gets longer, and more while it is busy. */
const BACKGROUND_GRACE_MS = 10 * SECOND;
const MEASURE_GAP_MS = 100;
const THINKING_TASK = /agent|workflow|teammate/;

export function talkToClaude(driver: Driver, request: Request, link: Link): Conversation {
  const record = new RunRecord(driver, request, link);
  const spending = new Spending(request.session);
  const poll = new TotalsPoll(link);
  const questions = relayQuestions(request, link, record);
  const calls = new Map<string | undefined, { tool: string; step: string }>();
  let backgroundTasks: string[] = [];
  /** That of the last result, until another turn begins. */
  let latest: Verdict | null = null;
  let rejection: RateLimitInfo | null = null;
  let limitedModel: string | null = null;
  let measuredAt = 0;

  function measure(): void {
    measuredAt = Date.now();
    record.measure(spending.usage(), spending.meter());
  }

  /** A result is the last word only once no subagent is left to start another turn. */
  function settle(verdict: Verdict | null): void {
    latest = verdict;
    const goesOn = verdict === SUCCESS && backgroundTasks.some((type) => THINKING_TASK.test(type));
    record.verdict = goesOn ? null : verdict;
    if (record.verdict === null) {
      link.expectExit(null);
      return;
    }
    poll.end();
    link.endInput();
    link.expectExit(verdict === SUCCESS && backgroundTasks.length > 0 ? BACKGROUND_GRACE_MS : EXIT_GRACE_MS);
  }

  function onSystem(event: SystemEvent): void {
    if (event.subtype === 'init' && event.session_id) {
      record.open(event.session_id, event.model ?? null);
      poll.supported = event.capabilities?.includes('get_usage_detached_v1') ?? false;
      settle(null);
    } else if (event.subtype === 'background_tasks_changed') {
      backgroundTasks = (event.tasks ?? []).map((task) => task.task_type ?? '');
      settle(latest);
    } else if (event.subtype === 'api_retry') {
      if (event.error_status === 401) record.halt(failure(driver, 'The API refused the key (401).'));
      else record.log('system', `Retrying after an API error: ${event.error_status ?? 'no reply'} (${event.error})`);
    }
  }

  function onAssistant(event: AssistantEvent): void {
    const { message } = event;
    if (event.is_api_error_message || message.model === '<synthetic>') {
      limitedModel = event.api_error_params?.limit_model ?? null;
      for (const { text } of message.content)
        if (text) record.log(event.is_api_error_message ? 'error' : 'system', text);
      return;
    }
    const isMain = !event.parent_tool_use_id;
    if (isMain && latest) settle(null);
    spending.addReply(message.id, message.usage, isMain);
    let callsTool = false;
    for (const { type, text, id, name, input } of message.content) {
      if (type === 'tool_use' && name) {
        const step = describeStep(name, input);
        calls.set(id, { tool: name, step });
        record.useTool(name, step);
        callsTool = true;
      } else if (text && isMain) record.say(text);
      else if (text) record.log('system', `Subagent: ${text}`);
    }
    if (callsTool || Date.now() - measuredAt > MEASURE_GAP_MS) measure();
    poll.soon();
  }

  function onToolResult({ tool_use_id: id, content = '', is_error: failed }: ToolResult): void {
    if (id === undefined) return;
    const call = calls.get(id);
    calls.delete(id);
    const text =
      typeof content === 'string' ? content : content.map((part) => part.text ?? `[${part.type}]`).join('\n');
    record.toolResult(call?.tool, text);
    // A tool that the level leaves out is missing from the result's list of denials.
    if (call && failed && /^<tool_use_error>.{0,10}No such tool/.test(text))
      record.denied.add(`${call.tool}: ${call.step}`);
  }

  function onRateLimit(info: RateLimitInfo): void {
    rejection = info.status === 'rejected' && !info.isUsingOverage ? info : null;
    const windows = quotaWindows(info);
    if (windows.length > 0) link.emit({ type: 'quota', windows });
  }

  function onResult(result: ResultEvent): void {
    for (const { tool_name: tool, tool_input: input } of result.permission_denials) {
      if (tool !== QUESTION_TOOL) record.denied.add(`${tool}: ${describeStep(tool, input)}`);
    }
    // One that failed before it opened the session reports totals of zero, which are not the session's.
    if (record.sessionId !== null || !result.is_error) {
      spending.addResult(result);
      measure();
    }
    const verdict = judge(result);
    if (verdict === SUCCESS) {
      if (result.session_id) record.open(result.session_id, null);
      if (result.result && result.result !== record.answer) record.say(result.result);
    }
    if (verdict) settle(verdict);
    else link.endInput();
  }

  /** Null for a turn that was interrupted, which says nothing about the work. */
  function judge(result: ResultEvent): Verdict | null {
    if (result.subtype === 'error_max_turns') return outOfTurns(request.maxTurns);
    if (result.subtype === 'error_max_budget_usd') return outOfBudget(request.budgetUsd);
    if (!result.is_error && result.subtype === 'success') return SUCCESS;
    if (result.terminal_reason?.startsWith('aborted')) return null;

    const status = result.api_error_status;
    const resetAt = rejection?.resetsAt ? rejection.resetsAt * SECOND : null;
    const isLimit = result.api_error === 'usage_limit_reached' || (resetAt !== null && (status ?? 429) === 429);
    const text = result.result || result.errors.join('\n') || `${driver.title} failed (${result.subtype}).`;
    return failure(driver, text, {
      status,
      limit: isLimit ? { resetAt } : undefined,
      model: limitedModel,
    });
  }

  // `client_composed` keeps the text from being read for slash commands and @files.
  const prompt = { type: 'user', message: { role: 'user', content: contentOf(request) }, client_composed: true };
  link.send(`${JSON.stringify(prompt)}\n`);

  return {
    stdout(line) {
      const event = record.parse(line, EVENTS);
      if (event?.type === 'assistant') onAssistant(event);
      else if (event?.type === 'user') event.message.content.forEach(onToolResult);
      else if (event?.type === 'system') onSystem(event);
      else if (event?.type === 'rate_limit_event') onRateLimit(event.rate_limit_info);
      else if (event?.type === 'result') onResult(event);
      else if (event?.type === 'control_request') questions.relay(event).catch(link.fail);
      else if (event?.type === 'control_cancel_request') questions.withdraw(event.request_id);
      else if (event?.type === 'control_response') {
        const totals = event.response.response?.session;
        if (totals) spending.addTotals(totals.total_cost_usd, totals.model_usage);
        measure();
        poll.answered();
      }
    },
    stderr: (line) => record.hearStderr(line),
    beforeStop: () => poll.now(),
    conclude(exit) {
      poll.end();
      if (exit.cut === null && exit.code === 0) record.verdict ??= latest;
      const report = record.report(exit, /No conversation found/);
      return { ...report, usage: spending.usage(), meter: spending.meter(exit.signal === 'SIGKILL') };
    },
  };
}

function contentOf({ prompt, notes, attached }: Request): string | object[] {
  if (notes.length === 0) return prompt;
  return [
    // The API refuses a blank text, which is the prompt of a message that is only a file.
    ...[prompt, ...notes].filter((text) => text.trim() !== '').map((text) => ({ type: 'text', text })),
    ...(attached?.images ?? []).map(({ mimeType, base64 }) => ({
      type: 'image',
      source: { type: 'base64', media_type: mimeType, data: base64 },
    })),
  ];
}

function quotaWindows(info: RateLimitInfo): QuotaWindow[] {
  const utilization = info.utilization ?? (info.status === 'rejected' ? 1 : null);
  const own = info.rateLimitType ? { [info.rateLimitType]: { utilization, resetsAt: info.resetsAt } } : {};
  return Object.entries({ ...own, ...info.unifiedWindows }).map(([name, window]) => ({
    name,
    used: typeof window.utilization === 'number' ? Math.min(1, window.utilization) : null,
    resetAt: window.resetsAt ? window.resetsAt * SECOND : null,
  }));
}
