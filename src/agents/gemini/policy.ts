import { join, relative } from 'node:path';
import { isInside } from '../../config/paths.js';
import { escapeRegExp } from '../../text.js';
import type { Request } from '../driver.js';

const READING_TOOLS = [
  'read_file',
  'list_directory',
  'glob',
  'grep_search',
  'google_web_search',
  'web_fetch',
  'update_topic',
  'write_todos',
];
const FILE_TOOLS = ['read_file', 'read_many_files', 'list_directory', 'grep_search', 'glob', 'write_file', 'replace'];
const PATH_ARGUMENT = '"(?:file_path|dir_path|path|include_pattern|include)":\\[?"';

/** The rules of a permission level, in the TOML of Gemini's policy engine. */
export function policyFor({ permissions, guarded, cwd }: Request): string {
  // Leaving plan mode, which the model may do unasked, switches to approving everything.
  const rules: object[] = [{ toolName: ['enter_plan_mode', 'exit_plan_mode'], decision: 'deny', priority: 999 }];
  if (permissions === 'read') {
    rules.push({ toolName: '*', decision: 'deny', priority: 900 });
    rules.push({ toolName: READING_TOOLS, decision: 'allow', priority: 950 });
  }
  // Its own settings can name hooks, which would run in the next job.
  if (permissions === 'edit') rules.push(denyPath(['write_file', 'replace'], join(cwd, '.gemini'), cwd));
  // File tools do not leave the project in any case.
  rules.push(...guarded.filter((path) => isInside(path, cwd)).map((path) => denyPath(FILE_TOOLS, path, cwd)));
  const toToml = (rule: object): string[] =>
    Object.entries(rule).map(([key, value]) => `${key} = ${JSON.stringify(value)}`);
  return rules.flatMap((rule) => ['[[rule]]', ...toToml(rule), '']).join('\n');
}

/**
 * The pattern is tried on the call's arguments as JSON, where a path may be absolute or relative. Gemini drops, with
 * only a warning, a rule that has a quantifier after a group.
 */
function denyPath(toolName: string[], path: string, cwd: string): object {
  const [absolute, local] = [path, relative(cwd, path)].map((form) => escapeRegExp(JSON.stringify(form).slice(1, -1)));
  const spellings = [`[^"]*${absolute}`, `@?${local}`, `[^"]*\\./${local}`];
  return { toolName, argsPattern: `${PATH_ARGUMENT}(?:${spellings.join('|')})["/]`, decision: 'deny', priority: 999 };
}
