import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { stringify } from 'yaml';
import type { Values } from './given.js';
import { packageFile } from './package-files.js';

export interface Choices {
  project: { name: string; path: string; worktrees: boolean };
  agent: string | null;
  timezone: string;
}

/** `.env.example`, with each value in place of its line there. */
export function envText(values: Values): string {
  const example = readFileSync(packageFile('.env.example'), 'utf8');
  const lines = example.replace(/^# Copy this file.*/, "# Errand's secrets. Keep this file private.").split('\n');
  for (const [name, value] of Object.entries(values).filter(([, each]) => each !== '')) {
    const index = lines.findIndex((line) => line.replace(/^# /, '').startsWith(`${name}=`));
    lines.splice(index, index < 0 ? 0 : 1, `${name}=${envValue(value)}`);
  }
  return lines.join('\n');
}

function envValue(value: string): string {
  if (/^[\w.,:/@+-]+$/.test(value)) return value;
  const escaped = value
    .replace(/["\\$]/g, '\\$&')
    .replaceAll('\n', '\\n')
    .replaceAll('\r', '\\r');
  return `"${escaped}"`;
}

const yamlValue = (text: string): string => (/^[\w/.-]+$/.test(text) ? stringify(text).trim() : JSON.stringify(text));

export function settingsText({ project, agent, timezone }: Choices): string {
  const schema = packageFile('errand.schema.json');
  const name = yamlValue(project.name);
  // Editors end the schema's path at the first space.
  return `# yaml-language-server: $schema=${/\s/.test(schema) ? pathToFileURL(schema) : schema}
# Errand reads this file when it starts. "errand doctor" checks it. Every key is described in
# ${packageFile('docs/configuration.md')}

# The zone that times are read in.
timezone: ${yamlValue(timezone)}

# How many jobs run at once.
# concurrency: 4

# What a request gets when it does not say.
defaults:
  project: ${name}
  ${agent === null ? '# agent: claude' : `agent: ${agent}`}

projects:
  ${name}:
    path: ${yamlValue(project.path)}
    # The most that an agent may do here: read, edit or full.
    permissions: edit
    # Whether each thread gets a git worktree and a branch of its own.
    worktrees: ${project.worktrees}
    # Requests from these channels go to this project. Keep the quotes.
    # channels: ["#app"]

# Changes to the built-in agents, and further ones.
# agents:
#   claude: { model: opus, env: [GH_TOKEN] }

# Scripts that people may run, as in "run test".
# commands:
#   test: { run: [npm, test], timeout: 5m }

# Requests that recur.
# schedules:
#   morning: { every: weekday at 9am, request: run git-log }

# Caps on spend, in US dollars.
# budgets: { daily: 50, per_job: 5 }
`;
}
