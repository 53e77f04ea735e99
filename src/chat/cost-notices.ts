import type { Core } from '../core.js';

/** Budget notices and digests. Returns a function that stops them. */
export function startCostNotices(_core: Core, _platforms: string[]): () => void {
  return () => undefined;
}
