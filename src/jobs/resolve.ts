import { bindArguments } from '../agents/command.js';
import { installHint, isSessionId } from '../agents/drivers.js';
import { type Agent, type Config, PERMISSIONS, type Permissions, type Project } from '../config/config.js';
import { findExecutable } from '../config/executables.js';
import { Refusal } from '../errors.js';
import { alternatives } from '../spelling.js';
import type { Actor } from './actor.js';
import type { JobRecord, JobRequest } from './record.js';
import type { JobOptions } from './submission.js';

/** A submission checked against the configuration, with nothing left to default. */
export interface Resolved
  extends Pick<JobRecord, 'type' | 'agent' | 'project' | 'prompt' | 'session_id' | 'parent_id'> {
  request: JobRequest;
  needsConfirmation: boolean;
}

/** The conversation that an agent job might carry on. */
export type Conversation =
  | { from: 'thread'; job: JobRecord }
  /** `job` is null for a session that began outside Errand. */
  | { from: 'request'; sessionId: string; job: JobRecord | null };

const MAX_PROMPT_BYTES = 1024 * 1024;
// A model name becomes an argument, so it must not be able to pass for a flag.
const MODEL_NAME = /^\w[\w.:/@[\]-]{0,199}$/;
const AGENT_OPTIONS = {
  agent: 'agent',
  model: 'model',
  permissions: 'permissions',
  session: 'session',
  maxTurns: 'max_turns',
  budgetUsd: 'budget',
} as const;

export function resolveCommand(
  config: Config,
  { command: name, args }: { command: string; args: string[] },
  options: JobOptions,
  context: { actor: Actor; project: string | null },
): Resolved {
  const command = named(config.commands, name, 'command');
  if (command.adminsOnly && !context.actor.admin) {
    throw new Refusal(
      'forbidden',
      `Only admins may run ${command.name}. Ask one to run it, or to add you to ERRAND_ADMINS.`,
    );
  }
  for (const [key, word] of Object.entries(AGENT_OPTIONS)) {
    if (options[key as keyof typeof AGENT_OPTIONS] !== undefined) {
      throw new Refusal('invalid', `${command.name} is a script, so ${word} does not apply to it. Leave that out.`);
    }
  }
  bindArguments(command, args);
  const wanted = options.project ?? command.project ?? context.project ?? config.defaults.project;
  const project = named(config.projects, wanted, 'project');
  if (command.project !== null && project.name !== command.project) {
    throw new Refusal('invalid', `${command.name} always runs in the project ${command.project}. Leave project out.`);
  }
  return {
    type: 'command',
    agent: null,
    project: project.name,
    prompt: [command.name, ...args].join(' '),
    session_id: null,
    parent_id: null,
    needsConfirmation: command.confirm,
    request: {
      command: { name: command.name, args },
      model: null,
      permissions: project.permissions,
      timeoutMs: options.timeoutMs === undefined ? command.timeoutMs : options.timeoutMs,
      idleTimeoutMs: command.idleTimeoutMs,
      maxTurns: null,
      budgetUsd: null,
      session: 'new',
    },
  };
}

export function resolvePrompt(
  config: Config,
  prompt: string,
  options: JobOptions,
  context: { conversation: Conversation | null; project: string | null },
): Resolved {
  checkPrompt(prompt);
  const { conversation } = context;
  const earlier = conversation?.job ?? null;
  const agent = usableAgent(config, options.agent ?? earlier?.agent ?? config.defaults.agent);
  const wanted = options.project ?? earlier?.project ?? context.project ?? config.defaults.project;
  const project = named(config.projects, wanted, 'project');

  // An agent session belongs to one CLI and one folder, so naming another starts afresh.
  const continued = earlier?.agent === agent.name && earlier.project === project.name ? earlier : null;
  if (conversation?.from === 'request') checkSession(agent, conversation, continued);
  const follows = conversation?.from === 'thread' && continued !== null && options.session !== 'new';

  const model = options.model ?? continued?.request.model ?? agent.model;
  if (model !== null && !MODEL_NAME.test(model)) {
    throw new Refusal('invalid', `"${model}" is not a model name. Write it as the agent does, such as model=opus.`);
  }
  const type = named(config.types, 'session', 'job type');
  return {
    type: type.name,
    agent: agent.name,
    project: project.name,
    prompt,
    session_id: conversation?.from === 'request' ? conversation.sessionId : follows ? continued.session_id : null,
    parent_id: earlier?.id ?? null,
    needsConfirmation: false,
    request: {
      command: null,
      model,
      permissions: permissionsFor(project, options.permissions, continued?.request.permissions),
      timeoutMs: options.timeoutMs === undefined ? type.timeoutMs : options.timeoutMs,
      idleTimeoutMs: agent.idleTimeoutMs,
      maxTurns: options.maxTurns ?? null,
      budgetUsd: options.budgetUsd ?? null,
      session: conversation?.from === 'request' ? 'given' : follows ? 'parent' : 'new',
    },
  };
}

export function named<Entry>(entries: Record<string, Entry>, name: string, kind: string): Entry {
  const key = name.toLowerCase();
  const entry = Object.hasOwn(entries, key) ? entries[key] : undefined;
  if (entry) return entry;
  throw new Refusal('invalid', `There is no ${kind} called "${name}". ${alternatives(name, Object.keys(entries))}`);
}

export const isInstalled = (config: Config, agent: Agent): boolean =>
  findExecutable(agent.command, config.env) !== null;

export function howToGetAnAgent(config: Config): string {
  const hints = new Set(Object.values(config.agents).map(installHint));
  return `No coding agent is installed. Get one, then restart Errand:\n${[...hints].join('\n')}`;
}

function usableAgent(config: Config, name: string | null): Agent {
  if (name === null) {
    throw new Refusal('invalid', `${howToGetAnAgent(config)}\nScripts work without one: send "run" to see them.`);
  }
  const agent = named(config.agents, name, 'agent');
  if (isInstalled(config, agent)) return agent;
  throw new Refusal(
    'invalid',
    `The agent ${agent.name} is not installed: ${agent.command} was not found. ${installHint(agent)}`,
  );
}

function checkPrompt(prompt: string): void {
  if (prompt.trim() === '') throw new Refusal('invalid', 'The prompt is empty. Say what the agent should do.');
  if (Buffer.byteLength(prompt) > MAX_PROMPT_BYTES) {
    throw new Refusal(
      'too_large',
      'The prompt is over the limit of 1 MB. Put the text in a file in the project, and name the file.',
    );
  }
}

function checkSession(
  agent: Agent,
  { sessionId, job }: Conversation & { from: 'request' },
  continued: JobRecord | null,
): void {
  if (job && !continued) {
    throw new Refusal(
      'invalid',
      `That session belongs to ${job.agent} in the project ${job.project}. Leave agent and project out.`,
    );
  }
  if (!job && !isSessionId(agent, sessionId)) {
    throw new Refusal(
      'invalid',
      `"${sessionId}" is not a session id of ${agent.name}. Give the whole id, a job's id, or session=new.`,
    );
  }
}

function permissionsFor(
  project: Project,
  asked: Permissions | undefined,
  inherited: Permissions | undefined,
): Permissions {
  const allowed = (level: Permissions): boolean =>
    PERMISSIONS.indexOf(level) <= PERMISSIONS.indexOf(project.permissions);
  if (asked && !allowed(asked)) {
    throw new Refusal(
      'forbidden',
      `The project ${project.name} allows ${project.permissions} at most, and a request cannot raise that. An admin can change its permissions in errand.yaml.`,
    );
  }
  return asked ?? (inherited && allowed(inherited) ? inherited : project.permissions);
}
