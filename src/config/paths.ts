import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';

const HOME_PREFIX = /^(?:~|\$HOME|\$\{HOME\})(?=\/|$)/;

/** What the paths in one file are relative to. */
export interface PathBase {
  folder: string;
  userHome: string | undefined;
  /** Told when a path cannot be made sense of. */
  refuse: (message: string) => void;
}

/** Replaces a leading `~` or `$HOME`, as a shell would have. */
export function expandHome(text: string, { userHome, refuse }: PathBase): string {
  if (!HOME_PREFIX.test(text)) return text;
  if (!userHome) refuse('HOME is not set, so ~ has no meaning. Write the full path.');
  return text.replace(HOME_PREFIX, () => userHome ?? '');
}

export function absolutePath(path: string, base: PathBase): string {
  const expanded = expandHome(path, base);
  if (/^[~$]/.test(expanded)) base.refuse('Only a leading ~/ or $HOME/ is expanded. Write the full path.');
  return resolve(base.folder, expanded);
}

/** Whether `path` is `folder` or lies below it, once links are followed. Neither has to exist. */
export function isInside(path: string, folder: string): boolean {
  const route = relative(realPath(folder), realPath(path));
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

export function isSamePath(a: string, b: string): boolean {
  return realPath(a) === realPath(b);
}

/** An absolute path with its links followed, as far as it exists. */
export function realPath(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : join(realPath(dirname(path)), basename(path));
}

/** A script that lies beside the file is that one. Any other relative path is left to the project it runs in. */
export function locateProgram(program: string, base: PathBase): string {
  const expanded = expandHome(program, base);
  const beside = resolve(base.folder, expanded);
  return expanded.includes('/') && existsSync(beside) ? beside : expanded;
}
