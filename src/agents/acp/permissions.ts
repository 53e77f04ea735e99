import { relative, resolve } from 'node:path';
import { z } from 'zod';
import { isInside, realPath } from '../../config/paths.js';
import { parseJson } from '../../json.js';
import type { Call } from '../approvals.js';
import type { Request } from '../driver.js';
import type { ToolCall } from './updates.js';

export const CHANGING_KINDS = ['edit', 'delete', 'move'];
const PATH_KEYS = ['path', 'file_path', 'filePath', 'target_file', 'source', 'destination'];
/** What is written in these runs later, at no level. */
const SETTINGS = /(?:^|\/)\.(?:git|claude|gemini|codex|grok|vibe|mcp\.json)(?:\/|$)/i;

const fields = z.record(z.string(), z.unknown());

/** A call's input, which some agents give as JSON in a string. */
export function inputOf({ rawInput }: ToolCall): Record<string, unknown> {
  return fields.safeParse(typeof rawInput === 'string' ? parseJson(rawInput) : rawInput).data ?? {};
}

export const toolOf = ({ name, kind }: ToolCall): string => name ?? kind ?? 'other';

export function callOf(call: ToolCall): Call {
  const input = inputOf(call);
  const diffs = call.content?.filter(({ type }) => type === 'diff') ?? [];
  const named = [...(call.locations ?? []), ...diffs].map(({ path }) => path);
  const paths = [...named, ...PATH_KEYS.map((key) => input[key])].filter((path) => typeof path === 'string');
  const { description: _, ...effective } = input;
  const title = call.title ?? call.toolCallId;
  const json = Object.keys(effective).length > 0 ? JSON.stringify(effective, null, 2) : null;
  const texts = call.content?.flatMap(({ content }) => content?.text ?? []) ?? [];
  const edits = diffs.map(({ path, newText }) => `${path} becomes:\n${newText}`);
  const isFileTool = ['read', 'search', ...CHANGING_KINDS].includes(call.kind ?? '');
  const command = typeof input.command === 'string' ? input.command : null;

  let detail = [title, ...(json === null ? [...texts, ...edits] : [json])].join('\n');
  if (call.kind === 'execute' && json === null) detail = title;
  else if (call.kind === 'execute' && command !== null && Object.keys(effective).length === 1) detail = command;
  // A call of any other kind may do anything with its input, so all of that is searched and goes into the rule.
  return { tool: toolOf(call), command: isFileTool ? command : detail, paths: [...new Set(paths)], detail };
}

export function isWithinLevel(kind: string, paths: string[], { permissions, cwd, attached }: Request): boolean {
  if (permissions === 'full' || kind === 'think' || kind === 'fetch') return true;
  const files = paths.map((path) => resolve(cwd, path));
  if (kind === 'read' || kind === 'search') {
    return files.every((file) => isInside(file, cwd) || (attached !== null && isInside(file, attached.folder)));
  }
  const isEditable = (file: string): boolean =>
    isInside(file, cwd) && !SETTINGS.test(relative(realPath(cwd), realPath(file)));
  return permissions === 'edit' && CHANGING_KINDS.includes(kind) && files.length > 0 && files.every(isEditable);
}
