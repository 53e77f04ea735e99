import { basename } from 'node:path';
import type { Project } from './config.js';
import { byName } from './names.js';
import { absolutePath, isSamePath, locateProgram } from './paths.js';
import type { Settings } from './schema.js';
import type { Scope } from './scope.js';

/** `chosen` is the folder of ERRAND_PROJECT, which becomes a project of its own if no listed one has it. */
export function resolveProjects(
  settings: Settings,
  folders: { chosen: string | null; cwd: string },
  scope: Scope,
): { projects: Record<string, Project>; defaultProject: string } {
  checkChannels(settings, scope);
  const listed = Object.entries(settings.projects).map(
    ([key, entry]): Project => ({
      name: key.toLowerCase(),
      path: absolutePath(entry.path, scope.baseAt(['projects', key, 'path'])),
      channels: [...new Set(entry.channels)],
      permissions: entry.permissions,
      worktrees: entry.worktrees,
      setup: resolveSetup(key, entry, scope),
      approvers: entry.approvers,
    }),
  );
  const folder = folders.chosen ?? listed[0]?.path ?? folders.cwd;
  const usual = listed.find(({ path }) => isSamePath(path, folder)) ?? projectOfFolder(folder, listed);
  const projects = byName([...listed, usual]);
  const defaultProject = settings.defaults.project ?? usual.name;
  scope.requireName(['defaults', 'project'], 'project', defaultProject, projects);
  return { projects, defaultProject };
}

function resolveSetup(key: string, { setup, worktrees }: Settings['projects'][string], scope: Scope): Project['setup'] {
  if (!setup) return null;
  const at = ['projects', key, 'setup'];
  if (!worktrees) scope.report(at, 'This runs in each new worktree. Add worktrees: true, or remove it.');
  const [program = '', ...rest] = setup;
  return [locateProgram(program, scope.baseAt(at)), ...rest];
}

function projectOfFolder(path: string, others: Project[]): Project {
  const words = basename(path)
    .toLowerCase()
    .normalize()
    .match(/[\p{L}\p{N}][\p{L}\p{N}_.-]*/gu);
  const stem = words?.join('-') ?? 'project';
  let name = stem;
  for (let number = 2; others.some((other) => other.name === name); number++) name = `${stem}-${number}`;
  return { name, path, channels: [], permissions: 'edit', worktrees: false, setup: null, approvers: [] };
}

function checkChannels({ projects }: Settings, scope: Scope): void {
  const owners = new Map<string, string>();
  for (const [key, { channels }] of Object.entries(projects)) {
    for (const channel of new Set(channels)) {
      const owner = owners.get(channel);
      if (owner) scope.report(['projects', key, 'channels'], `${channel} belongs to ${owner} already. Keep it in one.`);
      else owners.set(channel, key);
    }
  }
}
