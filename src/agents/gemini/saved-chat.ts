import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { realPath } from '../../config/paths.js';
import type { Tokens } from '../../jobs/job.js';
import { parseJson } from '../../json.js';
import type { Request } from '../driver.js';
import { filesEndingIn, followRecords, ifReadable } from '../session-file.js';
import { sumTokens } from '../tokens.js';

const projects = z.object({ projects: z.record(z.string(), z.string()) });
const count = z.number().default(0);
const reply = z.object({
  id: z.string(),
  timestamp: z.string(),
  tokens: z.object({ input: count, output: count, cached: count, thoughts: count }),
});

/** Returns a function that gives the tokens of the replies saved since `since`, or null if it finds none. */
export function followSavedTokens({ env, cwd }: Request, sessionId: string, since: number): () => Tokens | null {
  const replies = new Map<string, Tokens>();
  let readers: (() => void)[] = [];

  function onReply({ id, timestamp, tokens }: z.output<typeof reply>): void {
    if (Date.parse(timestamp) < since) return;
    const { input, output, cached, thoughts } = tokens;
    replies.set(id, { input: input - cached, output: output + thoughts, cache_read: cached, cache_write: 0 });
  }

  return () => {
    if (readers.length === 0) {
      readers = findChats(env, sessionId, cwd).map((file) =>
        followRecords(file, { hint: /"tokens":\{/, schema: reply }, onReply),
      );
    }
    for (const read of readers) read();
    return replies.size > 0 ? sumTokens(replies.values()) : null;
  };
}

/** The saved chat that a new session must start from, or null if there is none or the session can simply be resumed. */
export function chatToImport({ env, cwd }: Request, { id, fork }: { id: string; fork: boolean }): string | null {
  const here = findChats(env, id, cwd);
  if (here.length > 0 && !fork) return null;
  const size = (file: string): number => statSync(file).size;
  // File names hold only the start of an id, and a resumed session may leave a stub beside its chat.
  const chats = (here.length > 0 ? here : findChats(env, id)).filter((file) => readFileSync(file).includes(id));
  return chats.sort((a, b) => size(b) - size(a))[0] ?? null;
}

/** Looks among the chats of one working folder, or of all. */
function findChats(env: Request['env'], sessionId: string, cwd?: string): string[] {
  const home = env.GEMINI_CLI_HOME ?? env.HOME;
  if (home === undefined) return [];
  const registry = ifReadable(() => readFileSync(join(home, '.gemini/projects.json'), 'utf8')) ?? '';
  const realCwd = cwd && realPath(cwd);
  return Object.entries(projects.safeParse(parseJson(registry)).data?.projects ?? {})
    .filter(([folder]) => cwd === undefined || folder === realCwd)
    .flatMap(([, name]) => filesEndingIn(`-${sessionId.slice(0, 8)}.jsonl`, join(home, '.gemini/tmp', name, 'chats')));
}
