import { formatDuration } from '../durations.js';
import type { Job, Tokens } from '../jobs/job.js';
import { plural } from '../text.js';

/** Less than a cent keeps two digits, so that a small cost never reads as none. */
export function formatDollars(usd: number): string {
  const digits =
    usd > 0 && usd < 0.01 ? { maximumSignificantDigits: 2 } : { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  return `$${usd.toLocaleString('en-US', digits)}`;
}

export function formatTokens({ input, output, cache_read, cache_write }: Tokens): string {
  const total = input + output + cache_read + cache_write;
  return `${total.toLocaleString('en-US', { notation: 'compact', maximumFractionDigits: 1 })} tokens`;
}

/** Such as `$0.42 · 7 turns · 2m 13s`, with whichever parts are known. */
export function formatUse(job: Job): string {
  const cost = job.cost_usd === null ? job.tokens && formatTokens(job.tokens) : formatDollars(job.cost_usd);
  const turns = job.turns ? plural(job.turns, 'turn') : null;
  const duration = job.duration_ms === null ? null : formatDuration(job.duration_ms);
  return [cost, turns, duration].filter((part) => part !== null).join(' · ');
}
