import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { z } from 'zod';
import { SECOND } from '../../clock.js';
import { Refusal } from '../../errors.js';
import { parseJson } from '../../json.js';
import type { Request } from '../driver.js';
import { ifReadable } from '../session-file.js';
import { codexHome } from './rollout.js';

const servers = z.array(z.object({ name: z.string() }));

/** Whether any of the files that Codex may take its settings from has this key. */
export function configMentions(key: string, { cwd, env }: Request): boolean {
  const folders = [codexHome(env), '/etc/codex', ...ancestors(cwd).map((folder) => join(folder, '.codex'))];
  const files = folders.flatMap((folder) => [join(folder, 'config.toml'), join(folder, 'managed_config.toml')]);
  return files.some((file) => ifReadable(() => readFileSync(file, 'utf8'))?.includes(key));
}

/** Codex has no switch for all of its MCP servers, so each must be named. It is asked only if a file mentions any. */
export async function mcpServerNames(request: Request, settings: string[]): Promise<string[]> {
  if (!configMentions('mcp_servers', request)) return [];
  const { command, cwd, env } = request;
  const [file, ...args] = command;
  const { stdout, stderr } = await execa(file, [...args, ...settings, 'mcp', 'list', '--json'], {
    cwd,
    env,
    extendEnv: false,
    stdin: 'ignore',
    timeout: 20 * SECOND,
    reject: false,
  });
  const listed = servers.safeParse(parseJson(stdout));
  if (listed.success) return listed.data.map(({ name }) => name);
  const problem = `Codex did not list its MCP servers, so a read-only run cannot switch them off. ${stderr}`.trim();
  throw new Refusal('invalid', `${problem}\nMake \`codex mcp list\` work in the project, then retry.`);
}

function ancestors(folder: string): string[] {
  return folder === dirname(folder) ? [folder] : [folder, ...ancestors(dirname(folder))];
}
