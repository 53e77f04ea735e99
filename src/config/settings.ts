import { dirname, join } from 'node:path';
import type { Environment } from './environment.js';
import { reportIssues } from './issues.js';
import type { KeyPath, Place, Problem } from './problems.js';
import { type Settings, settingsSchema } from './schema.js';
import { readTextFile } from './text-file.js';
import { parseYaml } from './yaml.js';

/** `errand.yaml`, or what stands in for it, before it is checked. */
export interface SettingsSource {
  file: string | null;
  /** What its relative paths are relative to. */
  folder: string;
  data: unknown;
  locate(path: KeyPath): Place;
}

export function settingsFromCode(data: unknown, cwd: string): SettingsSource {
  return { file: null, folder: cwd, data, locate: (path) => ({ file: null, line: null, key: keyOf(path) }) };
}

export function findSettings(cwd: string, environment: Environment, problems: Problem[]): SettingsSource {
  const named = environment.path('ERRAND_CONFIG');
  const usual = [cwd, environment.home].flatMap((folder) => [join(folder, 'errand.yaml'), join(folder, 'errand.yml')]);
  // Setting the variable to its default is the same as leaving it out.
  const required = named !== null && environment.env.ERRAND_CONFIG?.trim() !== 'errand.yaml';
  for (const file of required ? [named] : usual) {
    const text = readTextFile(file, problems);
    if (text === null) continue;
    const { data, faults, lineOf } = parseYaml(text);
    problems.push(...faults.map((fault) => ({ file, ...fault })));
    return { file, folder: dirname(file), data, locate: (path) => ({ file, line: lineOf(path), key: keyOf(path) }) };
  }
  if (required) {
    const message = `There is no file ${named}. Correct the path, or remove the variable.`;
    problems.push({ ...environment.locate('ERRAND_CONFIG'), message });
  }
  return settingsFromCode(undefined, cwd);
}

/** Reports what is wrong and returns the rest, leaving out each faulty entry, so that later checks still run. */
export function checkSettings(source: SettingsSource, problems: Problem[]): Settings {
  const data = withBlanksUnset(source.data) ?? {};
  const result = settingsSchema.safeParse(data);
  if (result.success) return result.data;
  const earlier = [...problems];
  let sound: unknown = data;
  reportIssues(result.error.issues, (path, message) => {
    const place = source.locate(path);
    const isExplained = earlier.some(({ file, line }) => line !== null && file === place.file && line === place.line);
    if (!isExplained) problems.push({ ...place, message });
    sound = without(sound, path.slice(0, 2));
  });
  return settingsSchema.safeParse(sound).data ?? settingsSchema.parse({});
}

/** The entries of every `env` map, read before any check so that no message about them can show a secret. */
export function assignedVariables(data: unknown, depth = 3): [string, string][] {
  if (!isMap(data) || depth === 0) return [];
  return Object.entries(data).flatMap(([key, value]) =>
    key === 'env' && depth === 1 && isMap(value)
      ? Object.entries(value).map(([name, text]): [string, string] => [name, String(text ?? '')])
      : assignedVariables(value, depth - 1),
  );
}

// Deeper than any key lies, and a stop for a YAML alias that contains itself.
const DEEPEST = 8;

/** An empty value is an unset one, except that an argument's default may be the empty text. */
function withBlanksUnset(data: unknown, key = '', depth = DEEPEST): unknown {
  if (data === null || (data === '' && key !== 'default')) return undefined;
  if (!isMap(data) || depth === 0) return data;
  return Object.fromEntries(Object.entries(data).map(([name, item]) => [name, withBlanksUnset(item, name, depth - 1)]));
}

function without(data: unknown, [step, ...rest]: KeyPath): unknown {
  if (!isMap(data) || typeof step !== 'string') return undefined;
  const { [step]: inner, ...others } = data;
  return rest.length === 0 ? others : { ...others, [step]: without(inner, rest) };
}

function isMap(data: unknown): data is Record<string, unknown> {
  return typeof data === 'object' && data !== null && !Array.isArray(data);
}

function keyOf(path: KeyPath): string | null {
  // A key that swallowed its value, for want of a space, may have swallowed a secret.
  const keys = path.filter((step) => typeof step === 'string');
  return (
    keys.map((key, index) => (index === 1 ? key.replace(/=.*/s, '') : key.replace(/[:=].*/s, ''))).join('.') || null
  );
}
