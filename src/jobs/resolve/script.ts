import { bindArguments } from '../../agents/command.js';
import type { Config } from '../../config/config.js';
import { entryNamed } from '../../config/names.js';
import { Refusal } from '../../errors.js';
import { PLAIN_REQUEST } from '../record.js';
import type { ScriptWork, Submission } from '../submission.js';
import { type Resolved, type Surroundings, workspaceSoFar } from './resolved.js';

const AGENT_OPTIONS: [keyof Submission, string][] = [
  ['agent', 'agent'],
  ['model', 'model'],
  ['permissions', 'permissions'],
  ['session', 'session'],
  ['maxTurns', 'max_turns'],
  ['budgetUsd', 'budget'],
  ['reviewers', 'agents'],
  ['fix', 'fix'],
];

export function resolveScript(
  config: Config,
  { command: name, args }: ScriptWork,
  options: Submission,
  surroundings: Surroundings,
): Resolved {
  const command = entryNamed(config.commands, name, 'command');
  if (command.adminsOnly && !surroundings.actor.admin) {
    throw new Refusal(
      'forbidden',
      `Only admins may run ${command.name}. Ask one to run it, or to add you to ERRAND_ADMINS.`,
    );
  }
  const [, misplaced] = AGENT_OPTIONS.find(([key]) => options[key] !== undefined) ?? [];
  if (misplaced)
    throw new Refusal('invalid', `${command.name} is a script, so ${misplaced} does not apply to it. Leave that out.`);
  bindArguments(command, args);

  const usual = surroundings.conversation?.job?.project ?? surroundings.project ?? config.defaults.project;
  const project = entryNamed(config.projects, options.project ?? command.project ?? usual, 'project');
  if (command.project !== null && project.name !== command.project) {
    throw new Refusal('invalid', `${command.name} always runs in the project ${command.project}. Leave project out.`);
  }
  // A guarded script must be the project's own, and not what an agent has made of it in a worktree.
  const guarded = command.confirm || command.adminsOnly;
  return {
    type: 'command',
    agent: null,
    project: project.name,
    prompt: [command.name, ...args].join(' '),
    session_id: null,
    parent_id: null,
    needsConfirmation: command.confirm,
    request: {
      ...PLAIN_REQUEST,
      command: { name: command.name, args },
      permissions: project.permissions,
      timeoutMs: options.timeoutMs === undefined ? command.timeoutMs : options.timeoutMs,
      idleTimeoutMs: command.idleTimeoutMs,
      workspace: guarded ? null : workspaceSoFar(project, surroundings),
    },
  };
}
