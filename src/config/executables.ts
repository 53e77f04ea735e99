import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';

/** Where an absolute path, or a name on `env.PATH`, can be run from; null if it cannot. */
export function findExecutable(command: string, env: Record<string, string>): string | null {
  if (isAbsolute(command)) return isExecutable(command) ? command : null;
  if (command.includes('/')) return null;
  // A relative entry of PATH would let a file in a project pose as an agent.
  const folders = (env.PATH ?? '').split(delimiter).filter(isAbsolute);
  return folders.map((folder) => join(folder, command)).find(isExecutable) ?? null;
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    // Missing, forbidden or a broken link: each means that it cannot be run.
    return false;
  }
}
