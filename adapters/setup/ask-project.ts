import type { Config } from '../../src/config/config.js';
import { loadConfig } from '../../src/config/load.js';
import { entryNamed } from '../../src/config/names.js';
import { absolutePath, isInside } from '../../src/config/paths.js';
import { VARIABLE_NAMES } from '../../src/config/variables.js';
import { howToGetAnAgent, installedAgents } from '../../src/jobs/resolve/agents.js';
import { checkAgents } from './check-agents.js';
import { barrierTo, whyNoWorktrees } from './check-projects.js';
import { type Dialogue, tell } from './dialogue.js';
import type { InitOptions, Values } from './given.js';
import type { Choices } from './templates.js';

/** What goes into `errand.yaml`. */
export async function askProject(
  dialogue: Dialogue,
  home: string,
  given: Values,
  options: InitOptions,
): Promise<Choices> {
  const cwd = process.cwd();
  const answer = await dialogue.ask({
    message: 'Which folder should agents work in?',
    flag: '--project',
    given: given.ERRAND_PROJECT,
    usual: cwd,
    fault: (path) => folderFault(folderOf(path), home),
  });
  const config = draftConfig(home, folderOf(answer), given);
  const project = entryNamed(config.projects, config.defaults.project, 'project');
  const worktrees = options.worktrees && (await whyNoWorktrees(project, config)) === null;
  dialogue.say(
    worktrees
      ? `${project.name} is a git project, so each thread gets a worktree and a branch of its own.`
      : `Agents will work in ${project.path} itself, without worktrees.`,
  );
  const agent = await askAgent(dialogue, config, options.agent);
  return { project: { name: project.name, path: project.path, worktrees }, agent, timezone: config.timezone };
}

/** A path that cannot be expanded is left as it is, and is then not found. */
const folderOf = (answer: string): string =>
  absolutePath(answer, { folder: process.cwd(), userHome: process.env.HOME, refuse: () => undefined });

function folderFault(folder: string, home: string): string | null {
  if (barrierTo(folder)) return `Errand finds no folder that it may read at ${folder}. Give the project's folder.`;
  if (!isInside(home, folder)) return null;
  return `${folder} holds the state folder ${home}, whose secrets agents must not reach. Give the project's own folder.`;
}

/** The configuration with that project and no settings. The chat variables are left out, as they are not checked yet. */
function draftConfig(home: string, folder: string, given: Values): Config {
  const others = Object.entries({ ...process.env, ...given }).filter(([name]) => !VARIABLE_NAMES.includes(name));
  const env = { ...Object.fromEntries(others), ERRAND_HOME: home, ERRAND_PROJECT: folder };
  return loadConfig({ cwd: home, env, settings: {} });
}

async function askAgent(dialogue: Dialogue, config: Config, named: string | undefined): Promise<string | null> {
  const wanted = named === undefined ? null : entryNamed(config.agents, named, 'agent').name;
  const installed = installedAgents(config).map(({ name }) => name);
  const agent = wanted ?? config.defaults.agent;
  if (agent === null) {
    dialogue.warn(howToGetAnAgent(config));
    return null;
  }
  const findings = await checkAgents({ ...config, defaults: { ...config.defaults, agent } });
  for (const finding of findings) if (finding.status !== 'note') tell(dialogue, finding);
  if (wanted || installed.length < 2) return agent;
  return (await dialogue.choose('Which agent takes a job that names none?', installed)) ?? null;
}
