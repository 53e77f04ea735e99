import { formatDuration } from '../durations.js';
import type { Block, Message, Span } from './message.js';

export interface Reader {
  now: number;
  zone: string;
}

/** A message without its buttons, for a terminal or a file. */
export function plainText(message: Message, reader: Reader): string {
  return message.blocks.map((block) => blockText(block, reader)).join('\n');
}

export function blockText(block: Block, reader: Reader): string {
  if ('spans' in block) return block.spans.map((span) => spanText(span, reader)).join('');
  if (block.kind === 'markdown') return block.source;
  return block.kind === 'quote' ? block.text.replace(/^/gm, '> ') : block.text;
}

function spanText(span: Span, { now, zone }: Reader): string {
  if (typeof span === 'string') return span;
  switch (span.kind) {
    case 'bold':
    case 'code':
      return span.text;
    case 'user':
      return `@${span.id}`;
    case 'channel':
      return `#${span.id}`;
    case 'thread':
      return span.label;
    case 'time':
      if (span.style === 'absolute') return absoluteTime(span.at, zone);
      return span.at >= now ? `in ${formatDuration(span.at - now)}` : `${formatDuration(now - span.at)} ago`;
  }
}

function absoluteTime(at: number, timeZone: string): string {
  const day = { weekday: 'short', day: 'numeric', month: 'short' } as const;
  return new Date(at).toLocaleString('en-GB', {
    ...day,
    hour: '2-digit',
    minute: '2-digit',
    timeZoneName: 'short',
    timeZone,
  });
}
