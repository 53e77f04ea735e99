import { randomUUID } from 'node:crypto';
import { NO_TOKENS } from '../../src/agents/tokens.js';
import { DAY } from '../../src/clock.js';
import type { startTestBot } from '../support/bot.js';

export type TestBot = Awaited<ReturnType<typeof startTestBot>>;

/** Enters a finished attempt in the ledger without running it. Its job stays scheduled for good. */
export function enter(bot: TestBot, at: string | number, costUsd: number | null, more: Record<string, unknown> = {}) {
  const { prompt = 'earlier work', user, ...usage } = more;
  const job = bot.submit(String(prompt), { user: user as string, scheduledAt: bot.clock.now() + 3650 * DAY });
  const { attempts } = bot.core.store;
  const [id, time] = [randomUUID(), new Date(at).getTime()];
  attempts.open(id, job.id, time);
  const tokens = { ...NO_TOKENS, input: 1000 };
  attempts.setUsage(id, { costUsd, tokens, turns: 1, estimated: false, notional: false, ...usage });
  attempts.close(id, time + 1000);
  return job;
}
