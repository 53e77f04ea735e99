import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { isInside } from '../config/paths.js';
import { Refusal } from '../errors.js';
import type { Driver, Request } from './driver.js';
import { isGuarded } from './guarded-paths.js';
import { ifReadable } from './session-file.js';

type Place = Pick<Request, 'cwd' | 'guarded'>;

const SKILL = /^([^/]+)\/SKILL\.md$/;
const COMMAND = /^(.+)\.(?:md|toml)$/;
const DEEPEST_COMMAND = 4;
const ALL_ARGUMENTS = /\$ARGUMENTS(?![\w[])|\{\{args\}\}/g;

/**
 * The definition of the project's `/name arguments`, as a note to go with the prompt. The CLI is not left to expand it,
 * since it would prefer a built-in of that name, and would put the arguments into shell commands and file mentions.
 */
export function workflowNote(prompt: string, driver: Driver, place: Place): string {
  const [, name = '', args = ''] = /^\s*\/?(\S*)\s*(.*)$/s.exec(prompt) ?? [];
  const workflows = findWorkflows(driver, place);
  const file = workflows.get(name);
  if (!file) {
    const names = [...workflows.keys()].sort();
    const remedy =
      names.length > 0 ? `It has: ${names.join(', ')}.` : `Add one under ${driver.workflowFolders.join(' or ')}.`;
    throw new Refusal('not_found', `The project has no workflow named ${name} for ${driver.title}. ${remedy}`);
  }
  return [
    `The message above calls this project's command /${name}, which ${relative(place.cwd, file)} defines as follows. Carry it out.`,
    'Numbered placeholders stand for the separate arguments. Where it embeds a file or the output of a command, get that with your tools.',
    '',
    readFileSync(file, 'utf8').replace(ALL_ARGUMENTS, () => args),
  ].join('\n');
}

function findWorkflows({ workflowFolders }: Driver, place: Place): Map<string, string> {
  const found = new Map<string, string>();
  for (const folder of workflowFolders) {
    const root = join(place.cwd, folder);
    const [form, depth] = folder.endsWith('skills') ? [SKILL, 2] : [COMMAND, DEEPEST_COMMAND];
    for (const file of filesBelow(root, depth, place)) {
      const name = form.exec(relative(root, file))?.[1]?.replaceAll('/', ':');
      if (name && !found.has(name)) found.set(name, file);
    }
  }
  return found;
}

function filesBelow(path: string, depth: number, place: Place): string[] {
  const stats = ifReadable(() => statSync(path));
  if (!stats || !isInside(path, place.cwd) || isGuarded(path, place.guarded)) return [];
  if (stats.isFile()) return [path];
  const names = depth > 0 ? ifReadable(() => readdirSync(path)) : null;
  return (names ?? []).flatMap((name) => filesBelow(join(path, name), depth - 1, place));
}
