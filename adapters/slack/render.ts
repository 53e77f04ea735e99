import type { types } from '@slack/bolt';
import type { Block, Button, Message, Span } from '../../src/chat/message.js';
import { fromMarkdown } from './markdown.js';
import { buttonsIn } from './reply-to.js';
import { type Inline, joinSections, type Part, preformatted, section, text } from './rich-text.js';
import { escapeText, LARGEST, mrkdwn, richSpan, type Surroundings, survivesMrkdwn } from './spans.js';

const MAX_BLOCKS = 50;
const MAX_SMALL_PRINT = 3_000;
const MAX_BUTTONS = 25;
const MAX_LABEL = 75;
const MAX_ACTION = 255;
// Slack's ceiling is near 13,000 and it does not say what it counts, so this counts the most there is: bytes of JSON.
const MAX_BYTES = 12_000;
// In characters after escaping. That stays well inside the 4,000 bytes that an edit may have.
const NOTIFICATION_LENGTH = 300;
const EMPTY = '(empty)';
const LONGEST_TS = '00000000000.000000';

type SlackBlock = types.ContextBlock | types.ActionsBlock | { type: 'rich_text'; elements: Part[] };

export interface Rendered {
  blocks: SlackBlock[];
  /** What a notification shows. */
  text: string;
}

/** `thread` is for an ephemeral message: the thread that its buttons are about. */
export function render(message: Message, around: Surroundings, thread: string | null = null): Rendered {
  const notify = message.notify ?? [];
  const blocks: SlackBlock[] = [];
  const said: Inline[][] = [];
  for (const block of message.blocks) {
    const parts = partsOf(block, notify, around);
    if (parts.length === 0) continue;
    said.push(...parts.flatMap(linesOf));
    const last = blocks.at(-1);
    if (block.kind === 'note' && canBeSmall(block.spans, notify)) blocks.push(smallPrint(block.spans, notify, around));
    else if (last?.type === 'rich_text') last.elements = joinSections([...last.elements, ...parts], '\n');
    else blocks.push({ type: 'rich_text', elements: parts });
  }
  if (blocks.length === 0) blocks.push({ type: 'rich_text', elements: section([text(EMPTY)]) });
  if (message.buttons?.length) blocks.push(actions(message.buttons, thread));
  return { blocks, text: notification(said, notify) };
}

export function fits(message: Message): boolean {
  // Spares the Markdown lexer a huge answer.
  if (message.blocks.some((block) => block.kind === 'markdown' && block.source.length > 2 * MAX_BYTES)) return false;
  const buttons = message.buttons ?? [];
  const within = (value: string, most: number): boolean => value.length > 0 && value.length <= most;
  const { blocks } = render(message, LARGEST, LONGEST_TS);
  return (
    blocks.length <= MAX_BLOCKS &&
    Buffer.byteLength(JSON.stringify(blocks)) <= MAX_BYTES &&
    buttons.length <= MAX_BUTTONS &&
    buttons.every(({ label, action }) => within(label, MAX_LABEL) && within(action, MAX_ACTION)) &&
    new Set(buttons.map(({ action }) => action)).size === buttons.length
  );
}

/** The people whom the message names without pinging. */
export function namedIn(message: Message): string[] {
  const spans = message.blocks.flatMap((block) => ('spans' in block ? block.spans : []));
  const users = spans.flatMap((span) => (typeof span !== 'string' && span.kind === 'user' ? [span.id] : []));
  return [...new Set(users)].filter((user) => !message.notify?.includes(user));
}

function partsOf(block: Block, notify: string[], around: Surroundings): Part[] {
  switch (block.kind) {
    case 'line':
    case 'note':
      return section(block.spans.map((span) => richSpan(span, notify, around)));
    case 'quote':
      return block.text === '' ? [] : [{ type: 'rich_text_quote', elements: [text(block.text)] }];
    case 'code':
      return preformatted(block.text);
    case 'markdown':
      return fromMarkdown(block.source);
  }
}

/** Otherwise a note is shown at full size. It is decided for the largest surroundings, so that `fits` decides alike. */
function canBeSmall(spans: Span[], notify: string[]): boolean {
  return inMrkdwn(spans, notify, LARGEST).length <= MAX_SMALL_PRINT && survivesMrkdwn(spans);
}

function smallPrint(spans: Span[], notify: string[], around: Surroundings): types.ContextBlock {
  return { type: 'context', elements: [{ type: 'mrkdwn', text: inMrkdwn(spans, notify, around), verbatim: true }] };
}

function inMrkdwn(spans: Span[], notify: string[], around: Surroundings): string {
  const elements = section(spans.map((span) => richSpan(span, notify, around))).flatMap(linesOf);
  return elements
    .flat()
    .map((element) => mrkdwn(element, true))
    .join('');
}

function actions(buttons: Button[], thread: string | null): types.ActionsBlock {
  return {
    type: 'actions',
    ...(thread !== null && { block_id: buttonsIn(thread) }),
    elements: buttons.map(({ label, action, style }) => ({
      type: 'button',
      text: { type: 'plain_text', text: label },
      action_id: action,
      value: action,
      ...(style && { style }),
    })),
  };
}

function linesOf(part: Part): Inline[][] {
  return part.type === 'rich_text_list' ? part.elements.map((item) => item.elements) : [part.elements];
}

function notification(lines: Inline[][], notify: string[]): string {
  const whole = lines.map((elements) => elements.map((element) => mrkdwn(element, false)).join('')).join('\n');
  const start =
    whole.length <= NOTIFICATION_LENGTH
      ? whole
      : `${whole.slice(0, NOTIFICATION_LENGTH).replace(/<[^>]*$|&\w*$|\p{Surrogate}$/u, '')}…`;
  const cutOff = notify.map((user) => `<@${escapeText(user)}>`).filter((mention) => !start.includes(mention));
  return [...cutOff, start].join(' ').trim() || EMPTY;
}
