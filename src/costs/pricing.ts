import { billingOf } from '../agents/drivers.js';
import { countTokens } from '../agents/tokens.js';
import type { Config, Price } from '../config/config.js';
import type { Usage } from '../executor/attempt.js';
import type { Tokens } from '../jobs/job.js';
import { LIST_PRICES } from './list-prices.js';

export interface PricedUsage extends Usage {
  /** The dollars come from the price table, not from the CLI. */
  estimated: boolean;
  /** The agent runs on a subscription, so nobody is billed these dollars. */
  notional: boolean;
}

/** `openai/…`, `models/…` or `us.anthropic.…`. */
const ROUTE = /^(?:.*\/)?(?:(?:[a-z-]+\.)?anthropic\.)?/;
/** A snapshot's date, Bedrock's revision, and Claude Code's mark for a long context. */
const SNAPSHOT = /(?:[-@]20\d\d-?\d\d-?\d\d)?(?:-v\d+:\d+)?(?:\[1m\])?$/;

/** Only a route and a date are ignored. Any other difference, such as `-mini` or `.1`, makes it another model. */
export function priceOf(config: Config, model: string | null): Price | null {
  if (model === null) return null;
  const exact = model.toLowerCase();
  const direct = exact.replace(ROUTE, '');
  const names = [exact, exact.replace(SNAPSHOT, ''), direct, direct.replace(SNAPSHOT, '')];
  for (const table of [config.prices, LIST_PRICES]) {
    const name = names.find((each) => Object.hasOwn(table, each));
    if (name !== undefined) return table[name] ?? null;
  }
  return null;
}

/**
 * Keeps a cost that the CLI stated, and otherwise estimates it. A helping model with no price takes the main one's;
 * where that has none either, the cost stays null.
 */
export function priceUsage(
  config: Config,
  run: { agent: string | null; model: string | null },
  usage: Usage,
): PricedUsage {
  const agent = config.agents[run.agent ?? ''];
  const notional = agent !== undefined && billingOf(agent, config) === 'login';
  const { costUsd, tokens } = usage;
  // A CLI that charges nothing for tokens does not know their price.
  if (costUsd || !tokens || countTokens(tokens) === 0) return { ...usage, estimated: false, notional };
  let billionths = 0;
  for (const share of usage.byModel ?? [{ model: run.model, tokens }]) {
    const price = priceOf(config, share.model) ?? priceOf(config, run.model);
    if (price === null) return { ...usage, costUsd: null, estimated: false, notional };
    billionths += billionthsFor(share.tokens, price);
  }
  return { ...usage, costUsd: billionths / 1e9, estimated: true, notional };
}

function billionthsFor({ input, output, cache_read, cache_write }: Tokens, price: Price): number {
  const millionths =
    input * price.input + output * price.output + cache_read * price.cache_read + cache_write * price.cache_write;
  return Math.round(millionths * 1e3);
}
