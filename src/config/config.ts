/** The configuration as the rest of Errand sees it: checked, with defaults filled in and paths made absolute. */
export interface Config {
  /** The state folder. */
  home: string;
  /** The `.env` and `errand.yaml` files that were read. */
  files: string[];
  /** The process's variables over those of `.env`. Children get a filtered part of it. */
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

export const DRIVERS = ['claude', 'gemini', 'codex'] as const;
export type DriverName = (typeof DRIVERS)[number];

export interface Project {
  name: string;
  path: string;
  /** `#name` or id. */
  channels: string[];
  permissions: Permissions;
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
}

export interface JobType {
  name: string;
  /** Null lifts it. */
  timeoutMs: number | null;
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
