import type { RequestPermissionRequest, RequestPermissionResponse } from '@agentclientprotocol/sdk/unstable';
import { WITHDRAWN } from '../../executor/open-questions.js';
import type { Link } from '../../executor/supervise.js';
import { approvalOf, namesGuarded, OFF_LIMITS } from '../approvals.js';
import type { Request } from '../driver.js';
import { describeStep, type RunRecord } from '../run-record.js';
import { outOfTurns } from '../verdicts.js';
import { CHANGING_KINDS, callOf, inputOf, isWithinLevel, toolOf } from './permissions.js';
import { type ToolCall, toolCall, type Update } from './updates.js';

const CANCELLED: RequestPermissionResponse = { outcome: { outcome: 'cancelled' } };
const POLICY_REFUSAL = /denied by policy/i;

/** What the agent says and does in answer to the prompt. */
export class Turn {
  /** The protocol does not mark the model's replies, so each round of tool calls counts as one. */
  replies = 0;
  calledTool = false;
  isStopping = false;
  private readonly calls = new Map<string, ToolCall>();
  private readonly logged = new Set<string>();
  private readonly refused = new Set<string>();
  private isReplying = false;
  private message = '';
  private messageId: string | null = null;

  constructor(
    private readonly request: Request,
    private readonly link: Link,
    private readonly record: RunRecord,
  ) {}

  hearText({ content, messageId = null, _meta }: Extract<Update, { sessionUpdate: 'agent_message_chunk' }>): void {
    this.beginReply();
    if (_meta?.reset) this.message = '';
    if (messageId !== this.messageId) this.flush();
    this.messageId = messageId;
    this.message += content.text;
  }

  hearTool(update: ToolCall): void {
    const call = this.merge(update);
    // A call may be announced before its input is known.
    if (call.status === 'completed' || call.status === 'failed') this.finish(call);
    else if (call.status === 'in_progress' || call.rawInput !== undefined) this.logUse(call);
  }

  flush(): void {
    if (this.message.trim() !== '') this.record.say(this.message);
    this.message = '';
  }

  /** Never "always", which the agent might save and apply to a job at a lower level. */
  async decide(asked: RequestPermissionRequest, signal: AbortSignal): Promise<RequestPermissionResponse> {
    if (this.isStopping) return CANCELLED;
    const { request } = this;
    const known = this.merge(toolCall.parse(asked.toolCall));
    this.logUse(known);
    const call = callOf(known);
    const optionOf = (kind: string) => asked.options.find((option) => option.kind === kind);
    const allow = optionOf('allow_once');

    let answer = OFF_LIMITS;
    if (allow && !namesGuarded(call, request)) {
      answer = isWithinLevel(known.kind ?? 'other', call.paths, request)
        ? { granted: true, chosen: [] }
        : await this.link.ask(approvalOf(call, request.cwd), signal);
    }
    if (answer === WITHDRAWN) return CANCELLED;
    if (!answer.granted) this.deny(known);
    const option = answer.granted ? allow : optionOf('reject_once');
    return option ? { outcome: { outcome: 'selected', optionId: option.optionId } } : CANCELLED;
  }

  private beginReply(): void {
    if (!this.isReplying) this.replies++;
    this.isReplying = true;
    this.record.progress();
  }

  private merge(update: ToolCall): ToolCall {
    const known = this.calls.get(update.toolCallId);
    if (!known) {
      this.beginReply();
      this.flush();
      this.calledTool = true;
    }
    const given = Object.fromEntries(Object.entries(update).filter(([, value]) => value != null));
    const call = { ...update, ...known, ...given };
    this.calls.set(call.toolCallId, call);
    return call;
  }

  private logUse(call: ToolCall): void {
    if (this.logged.has(call.toolCallId)) return;
    this.logged.add(call.toolCallId);
    this.record.useTool(toolOf(call), stepOf(call));
  }

  private deny(call: ToolCall): void {
    this.refused.add(call.toolCallId);
    this.record.denied.add(`${toolOf(call)}: ${stepOf(call)}`);
  }

  private finish(call: ToolCall): void {
    const { permissions, maxTurns, agent } = this.request;
    const text = (call.content ?? []).map(({ content, path }) => content?.text ?? path ?? '').join('\n');
    this.logUse(call);
    this.record.toolResult(toolOf(call), text);
    if (call.status === 'failed' && POLICY_REFUSAL.test(text)) this.deny(call);
    const hasChanged = call.status === 'completed' && CHANGING_KINDS.includes(call.kind ?? '');
    if (permissions === 'read' && hasChanged && !this.refused.has(call.toolCallId)) {
      const problem = `${agent} changed a file in a read-only job without asking (${stepOf(call)}), and was stopped.`;
      this.record.halt({ reason: 'error', error: `${problem} Set it to ask before it edits.`, setback: null });
    }
    for (const each of [this.calls, this.logged, this.refused]) each.delete(call.toolCallId);
    // An agent need not report the end of a call that was refused.
    if ([...this.calls.keys()].some((id) => !this.refused.has(id))) return;
    this.isReplying = false;
    if (maxTurns !== null && this.replies >= maxTurns) this.record.halt(outOfTurns(maxTurns));
  }
}

function stepOf(call: ToolCall): string {
  return describeStep(call.title ?? toolOf(call), inputOf(call));
}
