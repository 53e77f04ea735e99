import { sumTokens } from '../agents/tokens.js';
import { DAY, SECOND } from '../clock.js';
import type { Config } from '../config/config.js';
import type { Core } from '../core.js';
import { priceOf } from '../costs/pricing.js';
import { iso } from '../jobs/job.js';
import type { CacheUse } from '../store/cache-use.js';

const EXPIRING_WITHIN_MS = 30 * SECOND;

export interface CacheFigures {
  runs: number;
  hits: number;
  /** The share of prompt tokens that were read from the cache. */
  hitRate: number;
  inputTokens: number;
  outputTokens: number;
  cacheReadTokens: number;
  cacheWriteTokens: number;
  /** What the cached tokens would have cost more as plain input. Null if no price is known for any of them. */
  estimatedSavingsUsd: number | null;
  /** Cached tokens that the saving leaves out, because their model's price is unknown. */
  unpricedTokens: number;
  firstUsedAt: string | null;
  lastUsedAt: string | null;
}

export interface CacheState extends CacheFigures {
  perAgent: Record<string, CacheFigures>;
}

export interface CacheWarning {
  code: 'cache_ttl_expiring_soon';
  message: string;
  ttlRemainingMs: number;
}

export function globalCacheState({ config, store, clock }: Core): CacheState & { since: string } {
  const now = clock.now();
  return { since: iso(now - DAY), ...stateOf(config, store.cacheUse.since(now - DAY, now)) };
}

export function prefixCacheState({ config, store, clock }: Core, hash: string): CacheState & { prefixHash: string } {
  return { prefixHash: hash, ...stateOf(config, store.cacheUse.ofPrefix(hash, clock.now())) };
}

export function sessionCacheState(
  { config, store, clock }: Core,
  sessionId: string,
): CacheState & { sessionId: string; ttlRemainingMs: number | null } {
  const now = clock.now();
  const uses = store.cacheUse.ofSession(sessionId, now);
  // Only Claude's cache has a known life, which starts again with each use.
  const ends = uses
    .filter(({ agent }) => config.agents[agent]?.driver === 'claude')
    .map(({ lastAt }) => lastAt + config.mcp.cacheTtlMs);
  const ttlRemainingMs = ends.length > 0 ? Math.max(now, ...ends) - now : null;
  return { sessionId, ttlRemainingMs, ...stateOf(config, uses) };
}

/** For a session that is about to be continued. */
export function cacheWarnings(core: Core, sessionId: string | null): CacheWarning[] {
  if (!core.config.mcp.warnOnCacheExpiry || sessionId === null) return [];
  const { ttlRemainingMs } = sessionCacheState(core, sessionId);
  if (!ttlRemainingMs || ttlRemainingMs > EXPIRING_WITHIN_MS) return [];
  const message = `This session's prompt cache expires in ${Math.ceil(ttlRemainingMs / SECOND)}s. A run that starts later pays for its whole history again.`;
  return [{ code: 'cache_ttl_expiring_soon', message, ttlRemainingMs }];
}

function stateOf(config: Config, uses: CacheUse[]): CacheState {
  const agents = [...new Set(uses.map(({ agent }) => agent))];
  const usesOf = (name: string): CacheUse[] => uses.filter(({ agent }) => agent === name);
  const perAgent = Object.fromEntries(agents.map((name) => [name, figuresOf(config, usesOf(name))]));
  return { ...figuresOf(config, uses), perAgent };
}

function figuresOf(config: Config, uses: CacheUse[]): CacheFigures {
  const sum = (read: (use: CacheUse) => number): number => uses.reduce((total, use) => total + read(use), 0);
  const { input, output, cache_read, cache_write } = sumTokens(uses);
  const unpricedTokens = sum((use) => (savingOf(config, use) === null ? use.cache_read : 0));
  const saving = Number(sum((use) => savingOf(config, use) ?? 0).toFixed(6));
  return {
    runs: sum((use) => use.runs),
    hits: sum((use) => use.hits),
    hitRate: cache_read / (input + cache_read + cache_write || 1),
    inputTokens: input,
    outputTokens: output,
    cacheReadTokens: cache_read,
    cacheWriteTokens: cache_write,
    estimatedSavingsUsd: cache_read > 0 && unpricedTokens === cache_read ? null : saving,
    unpricedTokens,
    firstUsedAt: uses.length > 0 ? iso(Math.min(...uses.map((use) => use.firstAt))) : null,
    lastUsedAt: uses.length > 0 ? iso(Math.max(...uses.map((use) => use.lastAt))) : null,
  };
}

function savingOf(config: Config, { model, cache_read }: CacheUse): number | null {
  const price = priceOf(config, model);
  return price && (cache_read * (price.input - price.cache_read)) / 1e6;
}
