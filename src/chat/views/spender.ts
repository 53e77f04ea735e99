import type { Span } from '../message.js';

/** An id means something only on its own platform, so a reader elsewhere gets it as plain text. */
export function spenderSpan(
  kind: 'user' | 'channel',
  id: string,
  platform: string | null,
  reader: string | null,
  name: string | null = null,
): Span {
  if (platform === null) return id;
  if (platform === reader) return { kind, id };
  const where = `${platform.charAt(0).toUpperCase()}${platform.slice(1)}`;
  return name === null ? `${where} ${kind} ${id}` : `${name} (${where})`;
}
