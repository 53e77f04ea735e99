import type { Message, Span } from '../chat/message.js';
import type { Core } from '../core.js';

/** Outside chat, no platform turns people's ids into their names. */
export function withNames({ store }: Core, message: Message): Message {
  const named = (span: Span): Span =>
    typeof span !== 'string' && span.kind === 'user' ? `@${store.people.nameOf(span.id) ?? span.id}` : span;
  return {
    ...message,
    blocks: message.blocks.map((block) => ('spans' in block ? { ...block, spans: block.spans.map(named) } : block)),
  };
}
