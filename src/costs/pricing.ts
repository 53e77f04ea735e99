import { billingOf } from '../agents/drivers.js';
import type { Config } from '../config/config.js';
import type { Usage } from '../executor/attempt.js';

export interface PricedUsage extends Usage {
  /** The dollars come from the price table, not from the CLI. */
  estimated: boolean;
  /** The agent runs on a subscription, so nobody is billed these dollars. */
  notional: boolean;
}

export function priceUsage(
  config: Config,
  run: { agent: string | null; model: string | null },
  usage: Usage,
): PricedUsage {
  const agent = config.agents[run.agent ?? ''];
  return { ...usage, estimated: false, notional: agent !== undefined && billingOf(agent, config) === 'login' };
}
