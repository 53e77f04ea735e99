import type { Permissions } from '../config/config.js';
import type { ExitReason, LogEntry, Tokens } from '../jobs/job.js';

/**
 * One run of one process, as a plain value. It names its agent, command and project; whoever runs it takes
 * executables, paths and permission ceilings from their own configuration.
 */
export interface Attempt {
  /** Unique for ever. Every process of the attempt carries it in its environment, which is how strays are found. */
  id: string;
  jobId: string;
  project: string;
  /** The git worktree to run in, made on first use; null runs in the project's own folder. */
  workspace: Workspace | null;
  work: AgentWork | CommandWork | PullRequestWork;
  /** Null lifts it. */
  timeoutMs: number | null;
  idleTimeoutMs: number | null;
}

export interface Workspace {
  /** Lower-case letters and digits. It names the folder and the branch. */
  name: string;
  /** The workspace that a new one starts as a copy of, uncommitted work included. */
  forkOf: string | null;
}

export interface AgentWork {
  kind: 'agent';
  agent: string;
  prompt: string;
  model: string | null;
  permissions: Permissions;
  /** The prompt is `/name arguments`, and is to run that slash command if it is one of the project's own. */
  isWorkflow: boolean;
  /** Each is the file `name` among the incoming files of the job `jobId`. */
  attachments: { jobId: string; name: string }[];
  /** The agent session to continue, or to branch into a new one, with the meter that its last attempt left. */
  session: { id: string; meter: Meter | null; fork: boolean } | null;
  maxTurns: number | null;
  budgetUsd: number | null;
}

export interface CommandWork {
  kind: 'command';
  command: string;
  args: string[];
}

/** Commits the workspace's changes, pushes its branch and opens a pull request. The answer is its address. */
export interface PullRequestWork {
  kind: 'pull_request';
  title: string;
  body: string;
}

/** What an attempt needs from whoever runs it. */
export interface Run {
  signal: AbortSignal;
  onEvent(event: AttemptEvent): void;
  /** Puts a question to people, while both clocks stand still. `signal` withdraws it. Absent where nobody can be asked. */
  ask?(question: Question, signal: AbortSignal): Promise<Answer>;
}

export type Question =
  /** `detail` is exactly what would run, uncut. Calls with the same `rule` are allowed together by "for this thread". */
  | { kind: 'approval'; tool: string; detail: string; rule: string }
  | { kind: 'choice'; text: string; options: { label: string; description: string | null }[]; multiple: boolean };

/** Either may be a refusal, whose `reason` is for the agent. `chosen` holds the labels of a choice. */
export type Answer = { granted: true; chosen: string[] } | { granted: false; reason: string };

/** How a workspace differs from the commit that it began at, uncommitted and new files included. */
export interface Changes {
  branch: string;
  files: number;
  added: number;
  removed: number;
}

/** A driver's note of a session's running totals, from which it works out what the next attempt alone used. */
export type Meter = Record<string, number>;

/** What this attempt alone used. */
export interface Usage {
  costUsd: number | null;
  /** `input` leaves out cached tokens, whatever the CLI's own convention. */
  tokens: Tokens | null;
  /** The same tokens, where the CLI spreads a run over several models and says how. */
  byModel?: ModelTokens[];
  turns: number | null;
}

export interface ModelTokens {
  model: string | null;
  tokens: Tokens;
}

/** Enough to recognise a process later, even if its pid has been reused. */
export interface ProcessIdentity {
  pid: number;
  started: string;
}

/** One of a subscription's usage windows, as the CLI reported it. */
export interface QuotaWindow {
  name: string;
  /** From 0 to 1. */
  used: number | null;
  resetAt: number | null;
}

export type AttemptEvent =
  | { type: 'spawned'; process: ProcessIdentity }
  | { type: 'session'; id: string; model: string | null }
  /** The model has answered or called a tool, so the session holds the prompt and no limit is in the way. Sent once. */
  | { type: 'progress' }
  | { type: 'log'; entry: LogEntry }
  /** The attempt's use so far, so that one that is cut short still counts. Each replaces the one before. */
  | { type: 'usage'; usage: Usage; meter: Meter | null }
  | { type: 'quota'; windows: QuotaWindow[] };

/** A failure that waiting may cure. */
export type Setback =
  /** `retryAt` (epoch ms) is the reset, or the end of its minute where only the minute was given. */
  | { kind: 'limit'; retryAt: number; model: string | null }
  /** In both, `model` names the model or family that is limited, and is null when the whole account is. */
  | { kind: 'limit_no_time'; model: string | null }
  | { kind: 'transient' };

export interface Outcome {
  /** `stopped` means that the caller aborted it before it had a result. */
  reason: Exclude<ExitReason, 'rate_limit' | 'orphaned' | 'cancelled'> | 'stopped';
  exitCode: number | null;
  /** An agent's whole final answer, or its last words if it failed. For a command, the end of its output. */
  answer: string;
  /** The cause and the remedy, written for the person who asked. Null on `success` and `stopped`. */
  error: string | null;
  /** Only with the reason `error`. */
  setback: Setback | null;
  /** The session that can be continued; null if the CLI made none, or none that it can resume. */
  sessionId: string | null;
  /** Whether that session holds this attempt's prompt, so that "continue" is enough. */
  promptKept: boolean;
  /** The session to continue no longer exists. */
  sessionLost: boolean;
  usage: Usage;
  meter: Meter | null;
  /** The tool calls that the permission level refused, one line each. */
  denied: string[];
  /** What the agent left for the thread: names of regular files, now among the job's outgoing files. */
  files: string[];
  /** Null without a workspace. The patch is in the job's folder. */
  changes: Changes | null;
}
