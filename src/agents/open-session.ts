import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { Config, Project } from '../config/config.js';
import type { JobRecord } from '../jobs/record.js';
import { worktreesFolder } from '../workspaces/site.js';
import { agentEnv, driverOf } from './drivers.js';

export interface SessionOpening {
  /** For a POSIX shell on the bot's machine. */
  command: string;
  /** The agent's other variables. Any of them may hold a secret, so they are only named. */
  alsoSet: string[];
}

/** How a person carries on a job's agent session in their own terminal; null if it has none, or a worker has it. */
export function openingOf(config: Config, job: JobRecord): SessionOpening | null {
  const agent = config.agents[job.agent ?? ''];
  const project = config.projects[job.project];
  const opener = agent && agent.driver !== 'acp' && driverOf(agent).opener;
  if (!agent || !project || !opener || job.session_id === null || job.worker !== null) return null;

  const env = agentEnv(agent, config);
  const own = Object.keys(agent.env.set);
  const shown = [opener.home, ...own.filter((name) => /^(HOME|XDG_[A-Z]+_HOME)$/.test(name))];
  const variables = shown.flatMap((name) => (env[name] ? `${name}=${shellWord(env[name])}` : []));
  // Vibe has one program for other programs, and another beside it for people.
  const program = agent.command.replace(/(?<=\bvibe)-acp$/, '');
  const words = [program, ...agent.commandArgs, opener.resume, job.session_id].map(shellWord);
  return {
    command: `cd ${shellWord(folderOf(config, project, job))} && ${[...variables, ...words].join(' ')}`,
    alsoSet: own.filter((name) => !shown.includes(name)),
  };
}

function folderOf(config: Config, project: Project, { request: { workspace } }: JobRecord): string {
  if (!workspace) return project.path;
  return join(worktreesFolder(config, project.name, workspace.name), placeInRepository(project.path));
}

/** A project may be one folder of a repository, and a worktree holds the whole of it. */
function placeInRepository(path: string): string {
  const real = existsSync(path) ? realpathSync(path) : path;
  for (let top = real; top !== dirname(top); top = dirname(top)) {
    if (existsSync(join(top, '.git'))) return relative(top, real);
  }
  return '';
}

const shellWord = (text: string): string =>
  /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
