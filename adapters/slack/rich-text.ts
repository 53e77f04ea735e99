import type { types } from '@slack/bolt';

// Rich text is structure, not markup: its text needs no escaping, and only a `user` element can ping.

export type Inline = types.RichTextElement;
export type Style = NonNullable<types.RichTextText['style']>;
/** `offset` is documented, but missing from the SDK's types. */
export type Part = Exclude<types.RichTextBlockElement, types.RichTextList> | (types.RichTextList & { offset?: number });

export function text(value: string, style: Style = {}): types.RichTextText {
  return { type: 'text', text: value, ...(Object.keys(style).length > 0 && { style }) };
}

export function preformatted(value: string): Part[] {
  return value === '' ? [] : [{ type: 'rich_text_preformatted', elements: [text(value)] }];
}

export function section(elements: Inline[]): Part[] {
  const kept = compact(elements);
  return kept.length === 0 ? [] : [{ type: 'rich_text_section', elements: kept }];
}

/** Joins neighbours of one style, since each element counts towards the size, and drops the empty ones that Slack refuses. */
export function compact(elements: Inline[]): Inline[] {
  const kept: Inline[] = [];
  for (const element of elements) {
    const last = kept.at(-1);
    if (element.type === 'text' && last?.type === 'text' && sameStyle(last, element)) {
      kept[kept.length - 1] = { ...last, text: last.text + element.text };
    } else if (element.type !== 'text' || element.text !== '') kept.push(element);
  }
  return kept;
}

/** Runs neighbouring sections together, with `gap` between them. */
export function joinSections(parts: Part[], gap: string): Part[] {
  const joined: Part[] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    if (part.type === 'rich_text_section' && last?.type === 'rich_text_section') {
      joined[joined.length - 1] = { ...last, elements: compact([...last.elements, text(gap), ...part.elements]) };
    } else joined.push(part);
  }
  return joined;
}

const sameStyle = (a: types.RichTextText, b: types.RichTextText): boolean =>
  JSON.stringify(a.style) === JSON.stringify(b.style);
