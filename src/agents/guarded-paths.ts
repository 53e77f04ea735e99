import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.js';
import { isInside, isSamePath, realPath } from '../config/paths.js';

const FILE_NAMES = ['.env', 'errand.yaml'];

/** What an agent in this project is denied, each by the name it is configured with and by its real one. */
export function guardedPaths(config: Config, project: string): string[] {
  const paths = [
    ...config.files,
    // These are denied even before they exist, since the bot would obey them at its next start.
    ...[process.cwd(), config.home].flatMap((folder) => FILE_NAMES.map((name) => join(folder, name))),
    ...FILE_NAMES.map((name) => join(project, name)).filter(existsSync),
    ...allBut(project, config.home),
  ];
  return [
    ...new Set([...new Set(paths)].flatMap((path) => (existsSync(path) ? [path, realpathSync.native(path)] : path))),
  ];
}

/** Whether an absolute path is, lies below, or leads to one of `guardedPaths`. */
export function isGuarded(path: string, guarded: string[]): boolean {
  return [path, realPath(path)].some((name) => guarded.some((each) => name === each || name.startsWith(`${each}/`)));
}

/** A denial covers all that is below it, so a folder that holds the project is denied piece by piece. */
function allBut(project: string, folder: string): string[] {
  if (!isInside(project, folder)) return [folder];
  if (isSamePath(project, folder)) return [];
  return readdirSync(folder).flatMap((name) => allBut(project, join(folder, name)));
}
