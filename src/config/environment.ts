import { dirname, join } from 'node:path';
import { type Assignment, parseDotenv } from './dotenv.js';
import { absolutePath, isSamePath } from './paths.js';
import type { Place, Problem } from './problems.js';
import { readTextFile } from './text-file.js';
import { intendedVariable, VARIABLE_NAMES } from './variables.js';

/** The process's variables, over those of `.env` in the current folder, over those of `.env` in the state folder. */
export interface Environment {
  env: Record<string, string>;
  home: string;
  files: string[];
  /** Every name and value that was seen, overridden ones included. */
  seen: [string, string][];
  locate(name: string): Place;
  /** A variable as an absolute path, read from the folder of the file that sets it. */
  path(name: string): string | null;
}

interface EnvFile {
  file: string;
  assignments: Assignment[];
  /** False for a project's own `.env`, whose faults are none of Errand's business. */
  isErrands: boolean;
}

export function readEnvironment(
  cwd: string,
  processEnv: Record<string, string | undefined>,
  problems: Problem[],
): Environment {
  const env: Record<string, string> = {};
  const seen: [string, string][] = [];
  const places = new Map<string, Place>();
  const files: EnvFile[] = [];

  const offer = (name: string, value: string | undefined, file: string | null, line: number | null): void => {
    if (!value?.trim()) return;
    seen.push([name, value]);
    if (places.has(name)) return;
    places.set(name, { file, line, key: name });
    env[name] = value;
  };
  const merge = (found: EnvFile | null): void => {
    if (!found) return;
    files.push(found);
    // Within one file the last value counts, as in a shell.
    for (const { name, value, line } of found.assignments.toReversed()) offer(name, value, found.file, line);
  };
  const locate = (name: string): Place => places.get(name) ?? { file: null, line: null, key: name };
  const refuse = (name: string, message: string): void => void problems.push({ ...locate(name), message });
  const path = (name: string): string | null => {
    const value = env[name]?.trim();
    const { file } = locate(name);
    const folder = file ? dirname(file) : cwd;
    return value ? absolutePath(value, { folder, userHome: env.HOME, refuse: (why) => refuse(name, why) }) : null;
  };

  for (const [name, value] of Object.entries(processEnv)) offer(name, value, null, null);
  merge(readEnvFile(cwd, false, problems));

  const chosen = path('ERRAND_HOME') ?? (env.HOME ? join(env.HOME, '.errand') : null);
  if (!chosen)
    refuse('ERRAND_HOME', 'HOME is not set either. Set ERRAND_HOME to a folder for Errand to keep state in.');
  const home = chosen ?? cwd;
  const own = isSamePath(home, cwd) ? null : readEnvFile(home, true, problems);
  // Where Errand has a file of its own, the Redis in a project's file is the project's, and no place for jobs.
  if (own && files.some(({ file, isErrands }) => !isErrands && file === locate('REDIS_URL').file)) {
    places.delete('REDIS_URL');
    delete env.REDIS_URL;
  }
  merge(own);
  if (!isSamePath(path('ERRAND_HOME') ?? home, home)) {
    refuse('ERRAND_HOME', 'The state folder cannot move itself. Set this in the environment instead.');
  }

  problems.push(...files.filter(({ isErrands }) => isErrands).flatMap((file) => slipsIn(file, env)));
  return { env, home, files: files.map(({ file }) => file), seen, locate, path };
}

/** Whether `.env` text is meant for Errand, and not just for the project that it lies in. */
export function speaksOfErrand(text: string): boolean {
  // Many projects have a Redis of their own.
  const isErrands = (word: string): boolean => word !== 'REDIS_URL' && VARIABLE_NAMES.includes(word);
  return /ERRAND_/i.test(text) || text.split(/\W+/).some(isErrands);
}

function readEnvFile(folder: string, isStateFolder: boolean, problems: Problem[]): EnvFile | null {
  const file = join(folder, '.env');
  const text = readTextFile(file, problems);
  if (text === null) return null;
  const { assignments, faults } = parseDotenv(text);
  const isErrands = isStateFolder || speaksOfErrand(text);
  if (isErrands) problems.push(...faults.map((fault) => ({ file, ...fault })));
  return { file, assignments: assignments.filter(({ value }) => value.trim() !== ''), isErrands };
}

function slipsIn({ file, assignments }: EnvFile, env: Record<string, string>): Problem[] {
  return assignments.flatMap(({ name, value, line }) => {
    const place = { file, line, key: name };
    const intended = intendedVariable(name, env);
    if (intended) return { ...place, message: `Unknown variable. Did you mean ${intended}?` };
    const first = assignments.find((other) => other.name === name);
    if (!first || first.value === value || !VARIABLE_NAMES.includes(name)) return [];
    return { ...place, message: `Line ${first.line} gives this another value. Remove one of the two.` };
  });
}
