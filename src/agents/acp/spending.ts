import { z } from 'zod';
import type { Meter } from '../../executor/attempt.js';
import type { Tokens } from '../../jobs/job.js';
import type { Request } from '../driver.js';
import { tokensSince } from '../tokens.js';

const count = z.number().catch(0);

/** Agents differ on whether the input holds the cached tokens and the output the thinking. The total tells which. */
const turnTokens = z
  .object({
    totalTokens: count,
    inputTokens: z.number(),
    outputTokens: z.number(),
    cachedReadTokens: count,
    cachedWriteTokens: count,
  })
  .transform((usage): Tokens => {
    const cached = usage.cachedReadTokens + usage.cachedWriteTokens;
    const rest = Math.max(0, usage.totalTokens - usage.inputTokens - usage.outputTokens);
    const isCacheApart = rest >= cached;
    return {
      input: isCacheApart ? usage.inputTokens : Math.max(0, usage.inputTokens - cached),
      output: usage.outputTokens + rest - (isCacheApart ? cached : 0),
      cache_read: usage.cachedReadTokens,
      cache_write: usage.cachedWriteTokens,
    };
  });

/** Works out what one process spent. A running total that has fallen was begun again at zero. */
export class Spending {
  costUsd: number | null = null;
  tokens: Tokens | null = null;
  meter: Meter | null;
  /** Null for a session that Errand has not run before, unless the agent tells its total on opening it. */
  private costBefore: number | null;

  constructor(
    private readonly session: Request['session'],
    private readonly hasRunningTotals: boolean,
  ) {
    this.meter = session ? session.meter : {};
    this.costBefore = this.meter && (this.meter.cost ?? 0);
  }

  addCost(total: number, isPrompted: boolean): void {
    if (!isPrompted || this.costBefore === null) this.costBefore = total;
    else if (total < this.costBefore) this.costBefore = 0;
    this.meter = { ...this.meter, cost: total };
    if (isPrompted) this.costUsd = Number((total - this.costBefore).toFixed(10));
  }

  addTokens(usage: unknown): void {
    const tokens = turnTokens.safeParse(usage).data;
    if (!tokens) return;
    const before = this.session ? this.session.meter : {};
    if (this.hasRunningTotals) this.meter = { ...this.meter, ...tokens };
    if (!this.hasRunningTotals || tokens.input < (before?.input ?? 0)) this.tokens = tokens;
    else this.tokens = before && tokensSince(tokens, before);
  }
}
