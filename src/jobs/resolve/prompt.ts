import { isSessionId } from '../../agents/drivers.js';
import {
  type Agent,
  type Config,
  type JobType,
  PERMISSIONS,
  type Permissions,
  type Project,
} from '../../config/config.js';
import { entryNamed } from '../../config/names.js';
import { PartRefusal, Refusal } from '../../errors.js';
import { alternatives } from '../../spelling.js';
import { mayApprove } from '../actor.js';
import { type JobRecord, type JobRequest, PLAIN_REQUEST } from '../record.js';
import type { PromptWork, Submission } from '../submission.js';
import { usableAgent } from './agents.js';
import { type Conversation, type Resolved, type Surroundings, workspaceSoFar } from './resolved.js';

const IMAGE = /\.(png|jpe?g|gif|webp)$/i;
const MOST_EARLIER_FILES = 10;
const MAX_PROMPT_BYTES = 1024 * 1024;
// A model name becomes an argument, so it must not be able to pass for a flag.
const MODEL_NAME = /^\w[\w.:/@[\]-]{0,199}$/;

export function resolvePrompt(
  config: Config,
  work: PromptWork,
  options: Submission,
  surroundings: Surroundings,
): Resolved {
  checkPrompt(work.prompt);
  const type = agentType(config, work.type ?? 'session');
  const { conversation } = surroundings;
  const earlier = conversation?.job ?? null;
  const usual = surroundings.defaultAgent ?? config.defaults.agent;
  const agent = usableAgent(config, options.agent ?? earlier?.agent ?? options.reviewers?.[0] ?? usual);
  const wanted = options.project ?? earlier?.project ?? surroundings.project ?? config.defaults.project;
  const project = entryNamed(config.projects, wanted, 'project');

  // An agent session belongs to one CLI and one folder, so naming another starts afresh.
  const continued = earlier?.agent === agent.name && earlier.project === project.name ? earlier : null;
  if (conversation?.from === 'request') checkSession(agent, conversation, continued);
  // A reviewer who shared the author's session would be marking its own work.
  const afresh = options.session === 'new' || type.name === 'review';
  const follows = conversation?.from === 'thread' && continued !== null && !afresh;

  const model = options.model ?? continued?.request.model ?? agent.model;
  if (model !== null && !MODEL_NAME.test(model)) {
    throw new Refusal('invalid', `"${model}" is not a model name. Write it as the agent does, such as model=opus.`);
  }
  const chosenPermissions = choosePermissions(project, options.permissions, earlier?.request.chosenPermissions ?? null);
  const ownWorkspace = project.worktrees && !continued ? { name: surroundings.workspaceName, forkOf: null } : null;
  return {
    type: type.name,
    agent: agent.name,
    project: project.name,
    prompt: work.prompt,
    session_id: conversation?.from === 'request' ? conversation.sessionId : follows ? continued.session_id : null,
    parent_id: earlier?.id ?? null,
    needsConfirmation: false,
    request: {
      ...PLAIN_REQUEST,
      ...templateOf(type, work.prompt),
      model,
      permissions: lowest(chosenPermissions ?? project.permissions, project.permissions, type.permissions),
      chosenPermissions,
      timeoutMs: options.timeoutMs === undefined ? type.timeoutMs : options.timeoutMs,
      idleTimeoutMs: options.idleTimeoutMs === undefined ? agent.idleTimeoutMs : options.idleTimeoutMs,
      maxTurns: options.maxTurns ?? null,
      budgetUsd: options.budgetUsd ?? null,
      session: conversation?.from === 'request' ? 'given' : follows ? 'parent' : 'new',
      workspace: workspaceSoFar(project, surroundings) ?? ownWorkspace,
      // An attempt's copies go when it ends, so a later turn is handed the files again. Images are in the session.
      attachments:
        continued?.request.attachments.filter(({ name }) => !IMAGE.test(name)).slice(-MOST_EARLIER_FILES) ?? [],
      report: type.report,
      ownerApproves: mayApprove(config, surroundings.actor, { project: project.name, user: surroundings.actor.user }),
      context: options.context ?? null,
      prefixHash: options.prefixHash ?? null,
    },
  };
}

export const lowest = (...levels: Permissions[]): Permissions =>
  PERMISSIONS.find((level) => levels.includes(level)) ?? 'read';

function agentType(config: Config, name: string): JobType {
  const type = entryNamed(config.types, name, 'job type');
  if (type.name === 'command') throw new Refusal('invalid', 'A job of the type command takes a command, not a prompt.');
  return type;
}

/** The template is kept with the job, so that a later change of configuration does not alter what was accepted. */
function templateOf({ name, template, routines }: JobType, prompt: string): Pick<JobRequest, 'template' | 'routine'> {
  if (!routines) return { template, routine: null };
  const [word = ''] = prompt.trim().split(/\s/, 1);
  const routine = Object.entries(routines).find(([key]) => key === word.toLowerCase());
  if (routine) return { template: routine[1], routine: routine[0] };
  throw new Refusal('invalid', `${name} has no routine called "${word}". ${alternatives(word, Object.keys(routines))}`);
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
    throw new PartRefusal(
      'session',
      'invalid',
      `That session belongs to ${job.agent} in the project ${job.project}. Leave agent and project out.`,
    );
  }
  if (!job && !isSessionId(agent, sessionId)) {
    throw new PartRefusal(
      'session',
      'invalid',
      `"${sessionId}" is not a session id of ${agent.name}. Give the whole id, a job's id, or "new".`,
    );
  }
}

function choosePermissions(
  project: Project,
  asked: Permissions | undefined,
  inherited: Permissions | null,
): Permissions | null {
  if (asked && lowest(asked, project.permissions) !== asked) {
    throw new Refusal(
      'forbidden',
      `The project ${project.name} allows ${project.permissions} at most, and a request cannot raise that. An admin can change its permissions in errand.yaml.`,
    );
  }
  return asked ?? inherited;
}
