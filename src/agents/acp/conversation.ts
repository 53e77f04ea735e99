import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AnyMessage,
  type ClientContext,
  client,
  methods,
  RequestError,
  type StopReason,
} from '@agentclientprotocol/sdk/unstable';
import { z } from 'zod';
import { Refusal } from '../../errors.js';
import type { Link } from '../../executor/supervise.js';
import { parseJson } from '../../json.js';
import type { Conversation, Request, Verdict } from '../driver.js';
import { RunRecord } from '../run-record.js';
import type { Split } from '../tokens.js';
import { failure, outOfBudget, outOfTurns, SUCCESS } from '../verdicts.js';
import type { Profile } from './profiles.js';
import { promptOf } from './prompt.js';
import { canContinue, configure, greet, openSession } from './session.js';
import { Spending } from './spending.js';
import { Turn } from './turn.js';
import { notification } from './updates.js';

const CANCEL_MS = 500;
const AUTH_REQUIRED = -32000;
const CANNOT_CONTINUE = 'The agent cannot continue a session.';
const LOST =
  /cannot continue a session|(?:session|resource).{0,80}not (?:found|exist)|(?:no|unknown|invalid) (?:\w+ )?session/i;
const UNFINISHED: Partial<Record<StopReason, string>> = {
  max_tokens: 'The model ran out of tokens before it finished. Resume it, or start a new thread.',
  refusal: 'The model refused to go on. Put the request another way.',
  cancelled: 'The agent cancelled its own turn. Resume it.',
};

const envelope = z.object({ jsonrpc: z.literal('2.0'), method: z.string().optional(), params: z.unknown().optional() });

export function talkByAcp(profile: Profile, request: Request, link: Link): Conversation {
  const record = new RunRecord(profile, request, link);
  const spending = new Spending(request.session, profile.hasRunningTotals ?? false);
  const turn = new Turn(request, link, record);
  const began = Date.now();
  /** Until this is set, updates replay the session's history. */
  let promptedId: string | null = null;
  let savedTokens = (): Split | null => null;
  let isOver = false;

  function measure(): void {
    const used = savedTokens() ?? { tokens: spending.tokens };
    record.measure({ costUsd: spending.costUsd, ...used, turns: turn.replies || null }, spending.meter);
  }

  function onUpdate({ sessionId, update, _meta }: z.output<typeof notification>): void {
    if (_meta?.isReplay || (promptedId !== null && sessionId !== promptedId)) return;
    if (update.sessionUpdate === 'usage_update') {
      if (update.cost?.currency === 'USD') spending.addCost(update.cost.amount, promptedId !== null);
      measure();
    } else if (promptedId === null) return;
    else if (update.sessionUpdate === 'agent_message_chunk') turn.hearText(update);
    else {
      turn.hearTool(update);
      // An answer that has been paid for is let through; more work is not.
      if ((spending.costUsd ?? 0) >= (request.budgetUsd ?? Infinity)) record.halt(outOfBudget(request.budgetUsd));
    }
  }

  async function converse(agent: ClientContext): Promise<Verdict> {
    const able = await greet(agent, profile);
    if (request.session && !request.session.fork && !canContinue(able)) throw new Refusal('invalid', CANNOT_CONTINUE);
    const session = await openSession(agent, able, request);
    const { sessionId } = session;
    const model = await configure(agent, session, profile, request);
    if (canContinue(able)) record.open(sessionId, model);
    if (request.session?.fork && sessionId === request.session.id) return failed('The session was not forked.');
    savedTokens = profile.followTokens?.(request, sessionId, began) ?? savedTokens;

    if (isOver) return failed('It was stopped before its prompt.');
    promptedId = sessionId;
    const prompt = promptOf(request, profile, able);
    const { stopReason, usage } = await agent.request(methods.agent.session.prompt, { sessionId, prompt });
    spending.addTokens(usage);
    if (stopReason === 'max_turn_requests') return outOfTurns(null);
    return stopReason === 'end_turn' ? SUCCESS : failed(UNFINISHED[stopReason] ?? `The agent stopped: ${stopReason}.`);
  }

  function judge(error: unknown): Verdict {
    if (error instanceof Refusal) return failed(error.message);
    if (!(error instanceof RequestError)) throw error;
    const { code, message, data } = error;
    const details = typeof data === 'string' ? data : JSON.stringify(data ?? undefined);
    // "Internal error" is JSON-RPC's name for any failure, and would be taken for a passing fault of the server.
    const text = details && message === 'Internal error' ? details : `${message} ${details ?? ''}`.trim();
    record.log('error', text);
    // Some agents pass on the HTTP status as the code.
    return failure(profile, text, { status: code === AUTH_REQUIRED ? 401 : code >= 400 && code < 600 ? code : null });
  }

  const incoming = new TransformStream<AnyMessage, AnyMessage>(undefined, undefined, { highWaterMark: Infinity });
  const toSdk = incoming.writable.getWriter();
  const writable = new WritableStream<AnyMessage>({ write: (message) => link.send(`${JSON.stringify(message)}\n`) });
  const connection = client({ name: 'errand' })
    .onRequest(methods.client.session.requestPermission, ({ params, signal }) =>
      turn.decide(params, signal).catch((error: unknown) => {
        link.fail(error);
        throw error;
      }),
    )
    .connect({ readable: incoming.readable, writable });

  // Closing the connection fails whatever is under way in it, which by then is of no interest.
  const failUnlessOver = (error: unknown): void => void (isOver || link.fail(error));
  const ending = converse(connection.agent)
    .catch(judge)
    .then((verdict) => {
      if (isOver) return;
      record.close(verdict);
      link.endInput();
    })
    .catch(failUnlessOver);

  return {
    stdout(line) {
      const message = parseJson(line);
      const { data: head } = envelope.safeParse(message);
      if (!head) record.hearStderr(line);
      else if (head.method === methods.client.session.update) {
        const { data } = notification.safeParse(head.params);
        if (data) onUpdate(data);
      } else toSdk.write(message as AnyMessage).catch(failUnlessOver);
    },
    stderr: (line) => record.hearStderr(line),
    /** An agent may ignore the signal, and take the death of its tool for a reason to go on. */
    async beforeStop() {
      isOver = true;
      turn.isStopping = true;
      if (promptedId === null || record.verdict) return;
      connection.agent.notify(methods.agent.session.cancel, { sessionId: promptedId }).catch(failUnlessOver);
      await Promise.race([ending, sleep(CANCEL_MS, undefined, { ref: false })]);
      link.endInput();
    },
    conclude(exit) {
      isOver = true;
      connection.close();
      turn.flush();
      measure();
      const report = record.report(exit, LOST);
      // The protocol does not say whether a prompt that failed is kept, and Gemini takes it back.
      const promptKept = record.sessionId !== null && (turn.calledTool || report.verdict === SUCCESS);
      return { ...report, promptKept, sessionId: promptKept || request.session ? report.sessionId : null };
    },
  };
}

function failed(error: string): Verdict {
  return { reason: 'error', error, setback: null };
}
