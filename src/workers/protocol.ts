import { z } from 'zod';
import { HOUR, SECOND } from '../clock.js';
import { PERMISSIONS } from '../config/config.js';
import { WORKER_NAME } from '../config/workers.js';
import type { Answer, Attempt, AttemptEvent, Outcome, Question } from '../executor/attempt.js';
import { WORKSPACE_NAME } from '../workspaces/site.js';
import type { Profile } from './profile.js';

/** Raise it with any change that the other side could misread. */
export const PROTOCOL = 1;

/** The most that one file, or the patch, may hold on its way to the bot. */
export const LARGEST_FILE_BYTES = 100 * 2 ** 20;

// Ids and names become paths and keys, so each is held to its exact form.
const JOB = String.raw`job-\d{4}-\d{2}-\d{2}-[a-z\d]{6}`;
const jobId = z.string().regex(new RegExp(`^${JOB}$`));
export const attemptId = z.string().regex(new RegExp(String.raw`^${JOB}\.\d{1,9}\.[a-f\d]{12}$`));
const token = z.string().regex(/^[a-f\d]{1,32}$/);
const workerName = z.string().regex(WORKER_NAME);
const workspaceName = z.string().max(64).regex(WORKSPACE_NAME);
const fileName = z.string().regex(/^(?!\.\.?$)[^/\0]{1,255}$/u);
// It becomes an argument, so it must not be able to pass for a flag.
const argument = z.string().regex(/^[^\s\0-][^\0\n]{0,999}$/);
const text = z.string();
const amount = z.number().nonnegative();
const count = z.int().nonnegative();
const meter = z.record(text, z.number()).nullable();

const attempt: z.ZodType<Attempt> = z.object({
  id: attemptId,
  jobId,
  project: text,
  workspace: z.object({ name: workspaceName, forkOf: workspaceName.nullable() }).nullable(),
  work: z.discriminatedUnion('kind', [
    z.object({
      kind: z.literal('agent'),
      agent: text,
      prompt: text,
      model: argument.nullable(),
      permissions: z.enum(PERMISSIONS),
      isWorkflow: z.boolean(),
      attachments: z.array(z.object({ jobId, name: fileName })).max(100),
      session: z.object({ id: argument, meter, fork: z.boolean() }).nullable(),
      maxTurns: count.nullable(),
      budgetUsd: amount.nullable(),
    }),
    z.object({ kind: z.literal('command'), command: text, args: z.array(text) }),
    z.object({ kind: z.literal('pull_request'), title: text, body: text }),
  ]),
  timeoutMs: amount.nullable(),
  idleTimeoutMs: amount.nullable(),
});

/** What a worker finds in its queue. `files` names the attachments that travel with it. */
export const orderSchema = z.object({ attempt, canAsk: z.boolean(), files: z.array(fileName).max(100) });
export type Order = z.output<typeof orderSchema>;

const tokens = z.object({ input: count, output: count, cache_read: count, cache_write: count });
const usage = z.object({
  costUsd: z.number().nullable(),
  tokens: tokens.nullable(),
  byModel: z.array(z.object({ model: z.string().nullable(), tokens })).optional(),
  turns: count.nullable(),
});

/** A process id means nothing on another machine, so the worker keeps that event to itself. */
type TravellingEvent = Exclude<AttemptEvent, { type: 'spawned' }>;

const event: z.ZodType<TravellingEvent> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('session'), id: text, model: text.nullable() }),
  z.object({ type: z.literal('progress') }),
  z.object({
    type: z.literal('log'),
    entry: z.object({
      type: z.enum(['system', 'assistant', 'tool_use', 'tool_result', 'error']),
      text,
      tool: text.optional(),
    }),
  }),
  z.object({ type: z.literal('usage'), usage, meter }),
  z.object({
    type: z.literal('quota'),
    windows: z.array(z.object({ name: text, used: z.number().nullable(), resetAt: count.nullable() })),
  }),
]);

const question: z.ZodType<Question> = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('approval'), tool: text, detail: text, rule: text }),
  z.object({
    kind: z.literal('choice'),
    text,
    options: z.array(z.object({ label: text, description: text.nullable() })),
    multiple: z.boolean(),
  }),
]);

const answer: z.ZodType<Answer> = z.discriminatedUnion('granted', [
  z.object({ granted: z.literal(true), chosen: z.array(text) }),
  z.object({ granted: z.literal(false), reason: text }),
]);

// Beyond this a number is no date.
const LAST_INSTANT = 8.64e15;

const outcome: z.ZodType<Outcome> = z.object({
  reason: z.enum(['success', 'error', 'timeout', 'idle_timeout', 'output_limit', 'max_turns', 'budget', 'stopped']),
  exitCode: z.int().nullable(),
  answer: text,
  error: text.nullable(),
  setback: z
    .discriminatedUnion('kind', [
      z.object({ kind: z.literal('limit'), retryAt: count.max(LAST_INSTANT), model: text.nullable() }),
      z.object({ kind: z.literal('limit_no_time'), model: text.nullable() }),
      z.object({ kind: z.literal('transient') }),
    ])
    .nullable(),
  sessionId: text.nullable(),
  promptKept: z.boolean(),
  sessionLost: z.boolean(),
  usage,
  meter,
  denied: z.array(text),
  files: z.array(fileName).max(100),
  changes: z.object({ branch: text, files: count, added: count, removed: count }).nullable(),
});

/** One line of what a worker tells of an attempt. `ms` counts from its start, so the two clocks need not agree. */
export const reportSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('event'), ms: count, event }),
  z.object({ kind: z.literal('question'), id: token, question }),
  /** Answered or withdrawn. `waitedMs` is all the attempt's waiting for people so far. */
  z.object({ kind: z.literal('settled'), id: token, waitedMs: count }),
  /** A piece of an outgoing file, or with no name of the patch, in base64. */
  z.object({ kind: z.literal('file'), name: fileName.nullable(), offset: count.max(LARGEST_FILE_BYTES), data: text }),
  z.object({ kind: z.literal('outcome'), ms: count, outcome, hasPatch: z.boolean() }),
]);
export type Report = z.output<typeof reportSchema>;

/** Whole lines of an attempt's reports. A position is a count of bytes, and `from` is that of the first line. */
export interface Batch {
  from: number;
  lines: Buffer;
}

const profile: z.ZodType<Profile> = z.object({
  name: workerName,
  concurrency: count,
  agents: z.array(z.object({ name: text, account: workerName.nullable(), notional: z.boolean() })),
  projects: z.array(z.object({ name: text, folder: text })),
  commands: z.array(text),
  timeoutMs: count.min(SECOND).max(HOUR),
  draining: z.boolean(),
});

/**
 * A worker has taken an attempt from its queue. `claim` is new each time, and the bot honours only the first.
 * `brokenAt` is where the reports stop of one that will have no outcome, because the worker went down.
 */
const grip = z.object({ id: attemptId, claim: token, brokenAt: count.nullable() });
export type Grip = z.output<typeof grip>;

/** From a worker to the bot. Any may be lost, since each heartbeat says it all again. */
export const signalSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('heartbeat'),
    protocol: z.literal(PROTOCOL),
    profile,
    grips: z.array(grip),
    leaving: z.boolean(),
  }),
  z.object({ kind: z.literal('claim'), worker: workerName, grip }),
  z.object({ kind: z.literal('reported'), id: attemptId }),
  z.object({ kind: z.literal('unreadable'), id: attemptId }),
]);
export type Signal = z.output<typeof signalSchema>;

/** The bot's whole view of one claim. `closed` means that it is over or another's: stop, and forget it. */
export const rulingSchema = z.object({
  id: attemptId,
  claim: token,
  verdict: z.enum(['run', 'stop', 'closed']),
  /** The reports before this are stored. */
  position: count,
  answers: z.record(token, answer),
});
export type Ruling = z.output<typeof rulingSchema>;

export const closing = ({ id, claim }: Pick<Grip, 'id' | 'claim'>): Ruling => ({
  id,
  claim,
  verdict: 'closed',
  position: 0,
  answers: {},
});

/**
 * All timings follow from a worker's timeout, in an order that matters: one that is cut off has stopped its jobs before
 * its locks lapse, and its locks lapse before the bot gives up on its heartbeat.
 */
export function timingsOf(timeoutMs: number): { beatMs: number; cutOffMs: number; lockMs: number } {
  const part = (share: number): number => Math.round(timeoutMs * share);
  return { beatMs: part(1 / 9), cutOffMs: part(0.4), lockMs: part(0.8) };
}
