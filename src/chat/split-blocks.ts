import type { Block, Span } from './message.js';
import { FORBIDDEN, markdownCutter, RELUCTANT } from './split-markdown.js';

/** A block seen as a run of characters. */
export interface Run {
  text: string;
  /** What a cut before this character costs the reader, from 1 up; infinite where there must be none. */
  cost(offset: number): number;
  slice(from: number, to: number): Block;
}

/** Stands for a span that cannot be cut, such as a mention. */
const WHOLE_SPAN = '\ufffc';
const [PARAGRAPH, LINE, SENTENCE, WORD, CHARACTER, WITHIN_GRAPHEME] = [1, 2, 3, 4, 5, 7];
const RELUCTANCE = 1.5;

/** With `asText`, Markdown is cut with no regard for its structure. */
export function runOf(block: Block, asText = false): Run {
  switch (block.kind) {
    case 'line':
    case 'note':
      return plainRun(block.spans.map(textOf).join(''), (from, to) => ({
        ...block,
        spans: sliceSpans(block.spans, from, to),
      }));
    case 'quote':
    case 'code':
      // The line break at a cut is the gap between two messages.
      return plainRun(block.text, (from, to) => ({ ...block, text: block.text.slice(from, to).replace(/\r?\n$/, '') }));
    case 'markdown':
      return asText
        ? plainRun(block.source, (from, to) => ({ ...block, source: block.source.slice(from, to) }))
        : markdownRun(block.source);
  }
}

const plainRun = (text: string, slice: Run['slice']): Run => ({ text, slice, cost: (offset) => costAt(text, offset) });

function markdownRun(source: string): Run {
  const { marks, slice } = markdownCutter(source);
  return {
    text: source,
    slice: (from, to) => ({ kind: 'markdown', source: slice(from, to) }),
    cost: (offset) =>
      marks[offset] === FORBIDDEN
        ? Number.POSITIVE_INFINITY
        : costAt(source, offset) + (marks[offset] === RELUCTANT ? RELUCTANCE : 0),
  };
}

function costAt(text: string, offset: number): number {
  const before = text.slice(Math.max(0, offset - 6), offset);
  const after = text.slice(offset, offset + 2);
  if ((text.codePointAt(offset - 1) ?? 0) > 0xffff || (before.endsWith('\r') && after.startsWith('\n'))) {
    return Number.POSITIVE_INFINITY;
  }
  if (before.endsWith('\n')) return /\n[^\S\n]*\n$/.test(before) ? PARAGRAPH : LINE;
  if (/(?:[.!?…]["'”’)*_]*\s+|[。！？])$/.test(before) && /^\S/.test(after)) return SENTENCE;
  if (/\s$/.test(before)) return WORD;
  return before.endsWith('\u200d') || /^(?:\p{M}|\p{Emoji_Modifier}|\u200d)/u.test(after) ? WITHIN_GRAPHEME : CHARACTER;
}

function textOf(span: Span): string {
  if (typeof span === 'string') return span;
  if (span.kind === 'thread') return span.label || WHOLE_SPAN;
  return 'text' in span ? span.text : WHOLE_SPAN;
}

function sliceSpans(spans: Span[], from: number, to: number): Span[] {
  let end = 0;
  return spans.flatMap((span): Span[] => {
    const whole = textOf(span);
    const start = end;
    end += whole.length;
    if (end <= from || start >= to) return [];
    if (start >= from && end <= to) return [span];
    const text = whole.slice(Math.max(0, from - start), to - start);
    if (typeof span === 'string') return [text];
    return [span.kind === 'thread' ? { ...span, label: text } : 'text' in span ? { ...span, text } : span];
  });
}
