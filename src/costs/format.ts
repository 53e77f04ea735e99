import { countTokens } from '../agents/tokens.js';
import { formatDuration } from '../durations.js';
import type { Job } from '../jobs/job.js';
import type { JobState } from '../jobs/record.js';
import { plural } from '../text.js';

/** `toLocaleString` would build a new formatter, of some kilobytes, at each call. This builds one at the first. */
function numberFormat(options: Intl.NumberFormatOptions): (value: number) => string {
  let formatter: Intl.NumberFormat | undefined;
  return (value) => {
    formatter ??= new Intl.NumberFormat('en-US', options);
    return formatter.format(value);
  };
}

const twoDigits = numberFormat({ maximumSignificantDigits: 2 });
const twoDecimals = numberFormat({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const compact = numberFormat({ notation: 'compact', maximumFractionDigits: 1 });

/** Less than a cent keeps two digits, so that a small cost never reads as none. */
export function formatDollars(usd: number): string {
  return `$${usd > 0 && usd < 0.01 ? twoDigits(usd) : twoDecimals(usd)}`;
}

export const formatCost = (usd: number, estimated: boolean | null): string =>
  `${estimated ? '~' : ''}${formatDollars(usd)}`;

export const formatTokens = (count: number): string => `${compact(count)} tokens`;

export const formatUnpriced = (tokens: number): string => `${formatTokens(tokens)}, price unknown`;

/** Null where not even the tokens are known. */
export function formatJobCost(job: Job): string | null {
  if (job.cost_usd !== null) return formatCost(job.cost_usd, job.cost_estimated);
  const tokens = job.tokens ? countTokens(job.tokens) : 0;
  return tokens > 0 ? formatUnpriced(tokens) : null;
}

/** Such as `$0.42 · 7 turns · 2m 13s`, with whichever parts are known. */
export function formatUse(job: Job & { state?: Pick<JobState, 'notional'> }): string {
  const turns = job.turns ? plural(job.turns, 'turn') : null;
  const duration = job.duration_ms === null ? null : formatDuration(job.duration_ms);
  const notional = job.cost_usd && job.state?.notional ? 'notional cost (subscription)' : null;
  return [formatJobCost(job), turns, duration, notional].filter((part) => part !== null).join(' · ');
}
