import type { Command, Config, Project } from '../../config/config.js';
import type { Core } from '../../core.js';
import { howToGetAnAgent } from '../../jobs/resolve/agents.js';
import { availableAgents } from '../../workers/machines.js';

/** What the form and the filters offer. It holds no path, command line or variable. */
export interface FormChoices {
  defaults: Config['defaults'];
  timezone: string;
  agents: string[];
  /** Set where no agent is installed, here or on a worker. */
  agent_hint: string | null;
  projects: Pick<Project, 'name' | 'permissions'>[];
  types: { name: string; description: string; routines: string[] }[];
  scripts: Pick<Command, 'name' | 'description' | 'args' | 'project' | 'confirm'>[];
}

export function formChoices(core: Core): FormChoices {
  const { config } = core;
  const agents = availableAgents(core);
  return {
    defaults: config.defaults,
    timezone: config.timezone,
    agents,
    agent_hint: agents.length === 0 ? howToGetAnAgent(config) : null,
    projects: Object.values(config.projects).map(({ name, permissions }) => ({ name, permissions })),
    types: Object.values(config.types)
      .filter(({ name }) => name !== 'command')
      .map(({ name, description, routines }) => ({ name, description, routines: Object.keys(routines ?? {}) })),
    scripts: Object.values(config.commands).map(({ name, description, args, project, confirm }) => ({
      name,
      description,
      args,
      project,
      confirm,
    })),
  };
}
