import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { realPath } from '../../config/paths.js';
import type { ModelTokens } from '../../executor/attempt.js';
import { parseJson } from '../../json.js';
import type { Request } from '../driver.js';
import { filesEndingIn, followRecords, ifReadable } from '../session-file.js';
import { type Split, splitByModel } from '../tokens.js';

const projects = z.object({ projects: z.record(z.string(), z.string()) });
const count = z.number().default(0);
const reply = z.object({
  id: z.string(),
  timestamp: z.string(),
  model: z.string().nullable().default(null),
  tokens: z.object({ input: count, output: count, cached: count, thoughts: count }),
});

/** Returns a function that gives the tokens of the replies saved since `since`, or null if it finds none. */
export function followSavedTokens({ env, cwd }: Request, sessionId: string, since: number): () => Split | null {
  const replies = new Map<string, ModelTokens>();
  let readers: (() => void)[] = [];

  function onReply({ id, timestamp, model, tokens }: z.output<typeof reply>): void {
    if (Date.parse(timestamp) < since) return;
    const { input, output, cached, thoughts } = tokens;
    replies.set(id, {
      model,
      tokens: { input: input - cached, output: output + thoughts, cache_read: cached, cache_write: 0 },
    });
  }

  return () => {
    if (readers.length === 0) {
      readers = findChats(env, sessionId, cwd).map((file) =>
        followRecords(file, { hint: /"tokens":\{/, schema: reply }, onReply),
      );
    }
    for (const read of readers) read();
    return splitByModel([...replies.values()]);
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
