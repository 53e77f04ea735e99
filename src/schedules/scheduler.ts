import type { ChatLink } from '../chat/link.js';
import type { Core } from '../core.js';

/** Returns a function that stops it. */
export function startScheduler(_core: Core, _links: ChatLink[]): () => void {
  return () => undefined;
}
