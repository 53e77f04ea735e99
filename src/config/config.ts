import type { DriverName } from '../agents/built-in.js';

/** The configuration as the rest of Errand sees it: checked, with defaults filled in and paths made absolute. */
export interface Config {
  /** The state folder. */
  home: string;
  /** The `.env` and `errand.yaml` files that were read. */
  files: string[];
  /** The process's variables over those of `.env`, without the webhooks' secrets. Children get a filtered part. */
  env: Record<string, string>;
  /** Values to mask wherever text leaves Errand. */
  secrets: string[];
  logLevel: 'debug' | 'info' | 'warn' | 'error' | 'silent';

  slack: SlackSettings | null;
  discord: DiscordSettings | null;
  /** The home channel of each platform, as `#name` or an id. */
  homeChannels: Record<string, string>;
  /** The platform that gets jobs begun outside chat; null when none is configured. */
  primary: string | null;
  /** User, user-group and role ids, or `*`. */
  allow: string[];
  admins: string[];

  timezone: string;
  concurrency: number;
  autoResume: boolean;
  retentionMs: number;
  /** How long a running `command` may go on once the bot is asked to stop. */
  stopGraceMs: number;
  maxOutputBytes: number;
  /** `agent` is null when none is named and none is installed. */
  defaults: { agent: string | null; project: string };
  projects: Record<string, Project>;
  agents: Record<string, Agent>;
  types: Record<string, JobType>;
  commands: Record<string, Command>;
  /** How long an approval waits before it counts as a denial. */
  approvalTimeoutMs: number;

  /** Turns remote workers on. */
  redisUrl: string | null;
  /** For `errand worker`. After `timeoutMs` of silence, the bot takes it for dead. */
  worker: { name: string; timeoutMs: number };

  http: HttpSettings;
  incomingHooks: Record<string, IncomingHook>;
  outgoingHooks: Record<string, OutgoingHook>;
  mcp: McpSettings;

  schedules: Record<string, ConfiguredSchedule>;
  budgets: Budgets;
  /** Only those that override the built-in table, by the model's name in lower case. */
  prices: Record<string, Price>;
  /** Null turns one off. `weekday` runs from 1 for Monday to 7. */
  digests: { daily: ClockTime | null; weekly: (ClockTime & { weekday: number }) | null };
}

export interface SlackSettings {
  botToken: string;
  appToken: string;
  /** With its slash: `/errand`. */
  command: string;
  apiUrl: string | null;
}

export interface DiscordSettings {
  token: string;
  apiUrl: string | null;
}

/** From least to most. */
export const PERMISSIONS = ['read', 'edit', 'full'] as const;
export type Permissions = (typeof PERMISSIONS)[number];

export interface Project {
  name: string;
  path: string;
  /** `#name` or id. */
  channels: string[];
  permissions: Permissions;
  worktrees: boolean;
  /** The program and its arguments, run in each new worktree. */
  setup: [string, ...string[]] | null;
  /** User, user-group and role ids, or `*`. */
  approvers: string[];
}

/** The `env` key of an agent or a command. */
export interface ExtraEnv {
  /** Names handed on from Errand's own environment. */
  pass: string[];
  set: Record<string, string>;
}

export interface Agent {
  name: string;
  driver: DriverName;
  /** An absolute path, or a name to find on PATH. */
  command: string;
  /** Arguments that come before the driver's own, from `command: [npx, some-cli]`. */
  commandArgs: string[];
  model: string | null;
  /** Null lifts it. */
  idleTimeoutMs: number | null;
  env: ExtraEnv;
  /** Another agent, which can take over a job that has met a usage limit. */
  fallback: string | null;
  autoFallback: boolean;
  /** Machines that give this agent the same account share its usage limits. */
  account: string | null;
}

export interface JobType {
  name: string;
  description: string;
  /** Null lifts it. */
  timeoutMs: number | null;
  /** What the agent is sent, in which `{prompt}` stands for the request. */
  template: string;
  /** A ceiling: the project's level still holds. */
  permissions: Permissions;
  /** Templates in place of `template`, chosen by the first word. `{prompt}` is any further words. */
  routines: Record<string, string> | null;
  /** Whether the answer comes back as a Markdown file. */
  report: boolean;
}

export interface Command {
  name: string;
  description: string | null;
  /** The program and its arguments, in which `{name}` stands for one of `args`. */
  run: [string, ...string[]];
  /** In the order that people type them. */
  args: CommandArgument[];
  /** Null runs it in the project of the request. */
  project: string | null;
  /** Null lifts it. */
  timeoutMs: number | null;
  idleTimeoutMs: number | null;
  confirm: boolean;
  adminsOnly: boolean;
  parallel: boolean;
  /** `pattern` is the source of a regular expression, tried on each line of output. */
  retryOn: { exitCodes: number[]; pattern: string | null };
  env: ExtraEnv;
}

export interface CommandArgument {
  name: string;
  /** The allowed values, or the source of a regular expression that the whole value must match. */
  accepts: { choices: string[] } | { pattern: string };
  /** Null makes the argument required. */
  default: string | null;
}

export interface HttpSettings {
  host: string;
  /** 0 picks a free one. */
  port: number;
  /** Null leaves it to the bot to generate one. */
  token: string | null;
  /** The address behind a proxy, with no slash at its end. */
  publicUrl: string | null;
}

export interface IncomingHook {
  name: string;
  secret: string;
  request: string;
  /** For each dotted path into the payload, the values of which it must have one, compared as text. */
  filter: Record<string, string[]>;
}

export interface OutgoingHook {
  name: string;
  url: string;
  secret: string;
  on: ('done' | 'failed' | 'cancelled')[];
}

export interface McpSettings {
  /** 0 turns it off. */
  dedupeWindowMs: number;
  cacheTtlMs: number;
  warnOnCacheExpiry: boolean;
  /** 0 waits for ever. */
  syncDeadlineMs: number;
}

/** `every` and `request` are as they were written, and not yet checked. */
export interface ConfiguredSchedule {
  name: string;
  every: string;
  request: string;
  timezone: string;
  agent?: string;
  model?: string;
  project?: string;
  /** Null lifts it. */
  timeoutMs?: number | null;
}

/** US dollars. Null sets no cap. */
export interface Caps {
  daily: number | null;
  monthly: number | null;
}

export interface Budgets {
  overall: Caps;
  perUser: Caps;
  perProject: Caps;
  perChannel: Caps;
  perJob: number | null;
  /** Overrides, in which a null falls back to the general cap. Users and channels are under their ids. */
  users: Record<string, Caps>;
  projects: Record<string, Caps>;
  channels: Record<string, Caps>;
}

/** US dollars per million tokens. */
export interface Price {
  input: number;
  output: number;
  cache_read: number;
  cache_write: number;
}

export interface ClockTime {
  hour: number;
  minute: number;
}
