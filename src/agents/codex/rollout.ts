import { join } from 'node:path';
import { z } from 'zod';
import { DAY, SECOND } from '../../clock.js';
import type { QuotaWindow } from '../../executor/attempt.js';
import type { Tokens } from '../../jobs/job.js';
import { filesEndingIn, followRecords } from '../session-file.js';

const count = z.number().default(0);

/** Codex counts cached tokens as part of its input. */
export const codexTokens = z
  .object({ input_tokens: count, cached_input_tokens: count, cache_write_input_tokens: count, output_tokens: count })
  .transform(
    (usage): Tokens => ({
      input: Math.max(0, usage.input_tokens - usage.cached_input_tokens - usage.cache_write_input_tokens),
      output: usage.output_tokens,
      cache_read: usage.cached_input_tokens,
      cache_write: usage.cache_write_input_tokens,
    }),
  );

const window = z.object({
  used_percent: z.number(),
  window_minutes: z.number().nullish(),
  resets_at: z.number().nullish(),
});
const entry = z.object({
  timestamp: z.string(),
  payload: z.object({
    model: z.string().optional(),
    usage: codexTokens.optional(),
    info: z.object({ total_token_usage: codexTokens }).nullish(),
    rate_limits: z.object({ primary: window.nullish(), secondary: window.nullish() }).nullish(),
  }),
});
const WANTED = { hint: /^.{0,120}"(?:token_count|token_usage_record|turn_context)"/, schema: entry };
const WINDOW_NAMES: Record<number, string> = { 300: 'five_hour', 10080: 'seven_day' };

export interface Rollout {
  /** The thread's totals when the run began, and now. */
  before: Tokens | null;
  total: Tokens | null;
  /** What each of the run's replies used. Unlike the totals, this is saved before the reply's tools run. */
  replies: Tokens[];
  model: string | null;
  windows: QuotaWindow[];
}

export function emptyRollout(): Rollout {
  return { before: null, total: null, replies: [], model: null, windows: [] };
}

export function codexHome(env: Record<string, string>): string {
  return env.CODEX_HOME ?? join(env.HOME ?? '/', '.codex');
}

/** Returns a function that gives what a thread's file tells so far of the run that began at `since`. */
export function followRollout(env: Record<string, string>, threadId: string, since: number): () => Rollout {
  const rollout = emptyRollout();
  let read: (() => void) | undefined;

  function onEntry({ timestamp, payload }: z.output<typeof entry>): void {
    const total = payload.info?.total_token_usage;
    if (Date.parse(timestamp) < since) {
      rollout.before = total ?? rollout.before;
      return;
    }
    rollout.total = total ?? rollout.total;
    if (payload.usage) rollout.replies.push(payload.usage);
    rollout.model ??= payload.model ?? null;
    const windows = Object.entries(payload.rate_limits ?? {}).flatMap(([name, used]) =>
      used ? toQuota(name, used) : [],
    );
    if (windows.length > 0) rollout.windows = windows;
  }

  return () => {
    const file = read ? undefined : findFile(codexHome(env), threadId);
    if (file) read = followRecords(file, WANTED, onEntry);
    read?.();
    return rollout;
  };
}

function toQuota(name: string, used: z.output<typeof window>): QuotaWindow {
  return {
    name: WINDOW_NAMES[used.window_minutes ?? 0] ?? name,
    used: Math.min(1, used.used_percent / 100),
    resetAt: used.resets_at ? used.resets_at * SECOND : null,
  };
}

/** Threads are filed under the local day of their making, and an id starts with that time. */
function findFile(home: string, threadId: string): string | undefined {
  const made = Number.parseInt(threadId.replace('-', '').slice(0, 12), 16) || 0;
  const days = [made, made - DAY, made + DAY].map((time) => new Date(time).toISOString().slice(0, 10).split('-'));
  return days.flatMap((day) => filesEndingIn(`${threadId}.jsonl`, join(home, 'sessions', ...day)))[0];
}
