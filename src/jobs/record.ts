import type { Permissions } from '../config/config.js';
import type { AgentWork, Changes, Question, Workspace } from '../executor/attempt.js';
import type { Verdict } from '../reviews/verdict.js';
import type { Mask } from '../secrets.js';
import type { Job } from './job.js';

/** A job with the book-keeping that stays inside Errand. */
export interface JobRecord extends Job {
  thread_id: number | null;
  /** Who may see it in chat: everyone (null), one platform (`slack`), or one channel (`slack:C1`). */
  audience: string | null;
  /** Its place in the queue, given once, when it is first ready to run. */
  position: number | null;
  /** When the executor must next look at it (epoch ms). */
  wake_at: number | null;
  request: JobRequest;
  state: JobState;
}

/** What was asked for, with the defaults of that moment filled in. Only a handover to another agent or machine changes it. */
export interface JobRequest {
  command: { name: string; args: string[] } | null;
  /** The model asked for. `Job.model` is the one that the CLI then used. */
  model: string | null;
  permissions: Permissions;
  timeoutMs: number | null;
  idleTimeoutMs: number | null;
  maxTurns: number | null;
  budgetUsd: number | null;
  /** `parent` follows the parent's agent session, which may not exist yet when this job is accepted. */
  session: 'new' | 'parent' | 'given';
  /** The session to branch from, until the job has one of its own. */
  forkOfSession: string | null;
  /** The level that a person asked for, which follow-ups keep. A type's ceiling they do not. */
  chosenPermissions: Permissions | null;
  /** `{prompt}` stands for the prompt, less the name of the routine. */
  template: string;
  routine: string | null;
  /** The answer comes back as a file. */
  report: boolean;
  /** Quoted messages that go before the prompt. */
  context: string | null;
  attachments: AgentWork['attachments'];
  workspace: Workspace | null;
  pullRequest: { title: string; body: string } | null;
  /** A review that runs no process itself, but starts a job for each reviewer. */
  panel: { agents: string[]; fixer: string | null } | null;
  /** The review that started this job. */
  memberOf: string | null;
  /** Whoever asked could approve its tool calls themselves. */
  ownerApproves: boolean;
  /** An admin chose Run anyway, so no budget applies. */
  overBudget: boolean;
  prefixHash: string | null;
}

/** Also fills in keys that a stored job is too old to have. */
export const PLAIN_REQUEST: JobRequest = {
  command: null,
  model: null,
  permissions: 'read',
  timeoutMs: null,
  idleTimeoutMs: null,
  maxTurns: null,
  budgetUsd: null,
  session: 'new',
  forkOfSession: null,
  chosenPermissions: null,
  template: '{prompt}',
  routine: null,
  report: false,
  context: null,
  attachments: [],
  workspace: null,
  pullRequest: null,
  panel: null,
  memberOf: null,
  ownerApproves: false,
  overBudget: false,
  prefixHash: null,
};

/** What a machine does not have of a job's needs. */
export type Lack = 'agent' | 'project' | 'command';

export type Wait =
  | { for: 'job'; id: string }
  | { for: 'folder' }
  | { for: 'command' }
  /** Another job is finding out whether a limit has lifted. */
  | { for: 'probe' }
  | { for: 'slot' }
  /** No machine can take it. Where nothing is lacking, none is online. */
  | { for: 'worker'; lacks: Lack | null }
  /** The machine that holds its work (null is the bot) lacks something, or else is away. */
  | { for: 'home'; worker: string | null; lacks: Lack | null };

export interface JobState {
  unconfirmed: boolean;
  waitingFor: Wait | null;
  /** One sentence on the card about something that happened on the way. */
  note: string | null;
  /** When the running attempt began. */
  runningSince: number | null;
  /** Stored, so that a crash between the request and the last process's end still cancels. */
  cancel: { by: string | null } | null;
  /** The agent session holds the prompt, so "continue" is enough. */
  promptKept: boolean;
  /** The model has answered or called a tool in some attempt. */
  progressed: boolean;
  sessionLost: boolean;
  /** Set while `rate_limited`. */
  limit: { stated: boolean; automatic: boolean; account?: string } | null;
  /** When the present stretch of limits without progress began. */
  limitedSince: number | null;
  fruitlessResets: number;
  /** Someone pressed Resume, so the next attempt starts despite a hold. */
  skipHold: boolean;
  transientRetries: number;
  crashRecoveries: number;
  denied: string[];
  /** The job that Resume or Retry made from this one. */
  successor: string | null;
  /** What kind of question it is waiting on. */
  asking: Question['kind'] | null;
  /** The agents that had this job before a fallback took over, and what the newcomer is told of their work. */
  formerAgents: string[];
  recap: string | null;
  /** Its dollars are what the tokens would have cost, since the agent runs on a subscription. */
  notional: boolean;
  /** What the agent left for the thread, among the job's outgoing files. */
  files: string[];
  changes: Changes | null;
  verdict: Verdict | null;
  /** For a review by several agents: the round, and the jobs of its present step. */
  round: number;
  members: string[];
  /** It has been cut loose from the machine that `worker` names, and has not yet started on another. */
  adrift: boolean;
}

/** Also fills in keys that a stored job is too old to have. */
export const INITIAL_STATE: JobState = {
  unconfirmed: false,
  waitingFor: null,
  note: null,
  runningSince: null,
  cancel: null,
  promptKept: false,
  progressed: false,
  sessionLost: false,
  limit: null,
  limitedSince: null,
  fruitlessResets: 0,
  skipHold: false,
  transientRetries: 0,
  crashRecoveries: 0,
  denied: [],
  successor: null,
  asking: null,
  formerAgents: [],
  recap: null,
  notional: false,
  files: [],
  changes: null,
  verdict: null,
  round: 0,
  members: [],
  adrift: false,
};

/** The prompt is stored as typed, because the agent needs it so. Everything else was masked on its way in. */
export function publicJob(record: JobRecord, mask: Mask): Job {
  const { thread_id, audience, position, wake_at, request, state, ...job } = record;
  return { ...job, prompt: mask(job.prompt) };
}
