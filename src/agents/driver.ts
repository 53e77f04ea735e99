import type { AgentWork, Outcome } from '../executor/attempt.js';
import type { Exit, Link, Listener } from '../executor/supervise.js';
import type { Attached } from './attachments.js';

/** The facts about one CLI that hold however it is driven. */
export interface Product {
  /** As people call it: "Claude Code". */
  title: string;
  /** What is looked for on PATH. */
  program: string | null;
  /** How long it may be silent, if not for the usual time. */
  idleTimeoutMs?: number;
  /** For carrying on a session in a terminal: what goes before its id, and the variable that says where sessions are kept. */
  opener: { resume: string; home: string } | null;
  /** The command that installs or updates it. */
  install: string | null;
  /** How to give it credentials, as the rest of a sentence that starts "On the bot's machine, ". */
  signIn: string;
  /** The names of its vendor's variables, which it is handed. */
  variables: RegExp | null;
  /** The names of those that make it bill by use. */
  keyVariables: string[];
  /** Where a project keeps its skills and slash commands for it. The first to have a name wins. */
  workflowFolders: string[];
}

/** All that Errand knows about one CLI. */
export interface Driver extends Product {
  /** What `driver: acp` means for this CLI. Null if it does not speak ACP. */
  overAcp(): Driver | null;
  isSessionId(id: string): boolean;
  prepare(request: Request): Launch | Promise<Launch>;
}

/** The work, with its permissions capped and its model settled, and the place where it runs. */
export interface Request extends AgentWork {
  command: [string, ...string[]];
  cwd: string;
  env: Record<string, string>;
  /** Errand's own files and folders, which the agent is to be denied. They need not exist. */
  guarded: string[];
  stateFolder: string;
  /** A private folder, made when it is first asked for, that goes when the attempt ends. */
  scratch(): string;
  attached: Attached | null;
  /** Texts that follow the prompt. */
  notes: string[];
  /** For the system prompt, or the nearest thing to it. They are the same for every run, as a session keeps its first. */
  instructions: string;
  canAsk: boolean;
}

export interface Launch {
  args: string[];
  env?: Record<string, string>;
  /** Called once the process runs. It sends the prompt, and may go on talking through the link. */
  listen(link: Link): Conversation;
}

export interface Conversation extends Listener {
  conclude(exit: Exit): Report;
}

export type Verdict = Pick<Outcome, 'reason' | 'error' | 'setback'>;

export interface Report extends Omit<Outcome, keyof Verdict | 'exitCode' | 'files' | 'changes'> {
  /** Null if the run was cut short before the CLI had its last word. */
  verdict: Verdict | null;
}

/** Codex takes any other text for a new thread's name, Claude Code for a title, and Gemini for a place in a list. */
export function isUuid(id: string): boolean {
  return /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(id);
}
