import { howToGetAnAgent } from '../../jobs/resolve/agents.js';
import { availableAgents, defaultAgent } from '../../workers/machines.js';
import { bold, code, line, note } from '../message.js';
import { OPTION_SUMMARIES } from '../options.js';
import type { CommandSummary } from '../platform.js';
import { bareCommand } from './shapes.js';

export const help = bareCommand('help', 'Show this', (core, _caller, { commands }) => {
  const { config } = core;
  const agents = availableAgents(core);
  const listed = (names: string[], usual: string | null = null): string =>
    names.map((name) => (name === usual && names.length > 1 ? `${name} (default)` : name)).join(', ');
  return {
    message: {
      blocks: [
        line(
          bold('Errand'),
          " runs coding agents and scripts. Say what you want done, and reply in the job's thread to carry on.",
        ),
        ...commands.map((command) => line(code(usageOf(command)), ` · ${command.summary}`)),
        note(
          'Options go first or last, as in ',
          code('timeout=30m'),
          `: ${listed(OPTION_SUMMARIES.map(({ name }) => name))}.`,
        ),
        note('A reply that starts with ', code('aside'), " or with someone else's mention is left alone."),
        note(agents.length > 0 ? `Agents: ${listed(agents, defaultAgent(core))}.` : howToGetAnAgent(config)),
        note(
          `Projects: ${listed(Object.keys(config.projects), config.defaults.project)}. Scripts: ${listed(Object.keys(config.commands))}.`,
        ),
      ],
    },
  };
});

function usageOf(command: CommandSummary): string {
  return [command.name, ...command.arguments.map(({ name, required }) => (required ? `<${name}>` : `[${name}]`))].join(
    ' ',
  );
}
