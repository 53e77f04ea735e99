import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { Tokens } from '../../jobs/job.js';
import type { Request } from '../driver.js';
import { filesEndingIn, followRecords, ifReadable, parseJson } from '../session-file.js';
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

  function findChats(): string[] {
    const home = env.GEMINI_CLI_HOME ?? env.HOME;
    if (home === undefined) return [];
    const registry = ifReadable(() => readFileSync(join(home, '.gemini/projects.json'), 'utf8')) ?? '';
    const project = projects.safeParse(parseJson(registry)).data?.projects[ifReadable(() => realpathSync(cwd)) ?? cwd];
    return project ? filesEndingIn(`-${sessionId.slice(0, 8)}.jsonl`, join(home, '.gemini/tmp', project, 'chats')) : [];
  }

  return () => {
    if (readers.length === 0) {
      readers = findChats().map((file) => followRecords(file, { hint: /"tokens":\{/, schema: reply }, onReply));
    }
    for (const read of readers) read();
    return replies.size > 0 ? sumTokens(replies.values()) : null;
  };
}
