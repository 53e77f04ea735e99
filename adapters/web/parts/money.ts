import { countTokens } from '../../../src/agents/tokens.js';
import { formatCost, formatUnpriced } from '../../../src/costs/format.js';
import type { Spend } from '../../../src/costs/report.js';
import type { Job } from '../../../src/jobs/job.js';

const UNKNOWN = 'Price unknown';

/** Tokens with no price are never shown as free. */
export const totalOf = ({ total_usd, estimated_usd, unpriced_tokens }: Spend): string =>
  total_usd === 0 && unpriced_tokens > 0 ? UNKNOWN : formatCost(total_usd, estimated_usd > 0);

/** What the total leaves out. */
export const unpricedOf = ({ total_usd, unpriced_tokens }: Spend): string | null =>
  unpriced_tokens > 0 ? `${total_usd > 0 ? 'plus ' : ''}${formatUnpriced(unpriced_tokens)}` : null;

export function costOf({
  cost_usd,
  cost_estimated,
  tokens,
}: Pick<Job, 'cost_usd' | 'cost_estimated' | 'tokens'>): string | null {
  if (cost_usd !== null) return formatCost(cost_usd, cost_estimated);
  return tokens && countTokens(tokens) > 0 ? UNKNOWN : null;
}
