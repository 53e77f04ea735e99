import { ButtonStyle, ComponentType, MessageFlags } from 'discord-api-types/v10';
import type { Block, Button, Message, Span } from '../../src/chat/message.js';
import { SECOND } from '../../src/clock.js';
import { clip } from '../../src/text.js';
import { codeBlock, escapeText, INVISIBLE, inlineCode, toDiscordMarkdown } from './markdown.js';
import { isSnowflake } from './snowflakes.js';

const MAX_CONTENT = 2000;
const BUTTONS_IN_A_ROW = 5;
const MAX_BUTTONS = 25;
const MAX_LABEL = 80;
const MAX_ACTION = 100;
const MAX_NOTIFIED = 100;

const STYLES = { primary: ButtonStyle.Primary, danger: ButtonStyle.Danger, plain: ButtonStyle.Secondary };

/** The same for a post and an edit: an edit that leaves a field out keeps the old buttons, and pings afresh. */
export interface MessageBody {
  content: string;
  components: object[];
  allowed_mentions: { parse: []; users: string[] };
  flags: number;
}

export function render({ blocks, buttons = [], notify = [] }: Message): MessageBody {
  // Discord trims what it stores, and `find` compares with that.
  const content = wellFormed(blocks.map(renderBlock).join('\n')).trim();
  const rows = Array.from({ length: Math.ceil(buttons.length / BUTTONS_IN_A_ROW) }, (_, row) => ({
    type: ComponentType.ActionRow,
    components: buttons.slice(row * BUTTONS_IN_A_ROW, (row + 1) * BUTTONS_IN_A_ROW).map(renderButton),
  }));
  return {
    content: content || INVISIBLE,
    components: rows,
    allowed_mentions: { parse: [], users: [...new Set(notify)].filter(isSnowflake).slice(0, MAX_NOTIFIED) },
    flags: MessageFlags.SuppressEmbeds,
  };
}

export function fits(message: Message): boolean {
  const actions = (message.buttons ?? []).map(({ action }) => action);
  return (
    actions.length <= MAX_BUTTONS &&
    new Set(actions).size === actions.length &&
    actions.every((action) => action.length > 0 && action.length <= MAX_ACTION) &&
    render(message).content.length <= MAX_CONTENT
  );
}

/** For names and labels, which take no markup. */
export function shorten(text: string, length: number): string {
  return wellFormed(clip(text, length));
}

const wellFormed = (text: string): string => text.replace(/\p{Surrogate}/gu, '\uFFFD');

function renderButton({ label, action, style }: Button): object {
  const text = shorten(label.trim() || INVISIBLE, MAX_LABEL);
  return { type: ComponentType.Button, style: STYLES[style ?? 'plain'], label: text, custom_id: action };
}

function renderBlock(block: Block): string {
  switch (block.kind) {
    case 'line':
      return renderSpans(block.spans);
    case 'note':
      return renderSpans(block.spans).replace(/^(?=.*\S)/gm, '-# ');
    case 'quote':
      return escapeText(block.text.trimEnd()).replace(/^(?=.|\n)/gm, '> ');
    case 'code':
      return codeBlock(block.text);
    case 'markdown':
      return toDiscordMarkdown(block.source);
  }
}

function renderSpans(spans: Span[]): string {
  // Neighbouring strings are escaped as one, since markup or an address may begin in one and end in the next.
  let rendered = '';
  let literal = '';
  for (const span of spans) {
    if (typeof span === 'string') {
      literal += span;
    } else {
      rendered += escapeText(literal, rendered === '') + renderSpan(span);
      literal = '';
    }
  }
  return rendered + escapeText(literal, rendered === '');
}

function renderSpan(span: Exclude<Span, string>): string {
  switch (span.kind) {
    case 'bold':
      return span.text.trim() ? `**${escapeText(span.text, false)}**` : span.text;
    case 'code':
      return inlineCode(span.text);
    case 'user':
      return isSnowflake(span.id) ? `<@${span.id}>` : escapeText(`@${span.id}`);
    case 'channel':
      return channelLink(span.id);
    case 'time':
      return `<t:${Math.floor(span.at / SECOND)}:${span.style === 'relative' ? 'R' : 'f'}>`;
    case 'thread':
      return `${escapeText(span.label)} ${channelLink(span.thread)}`;
  }
}

const channelLink = (id: string): string => (isSnowflake(id) ? `<#${id}>` : escapeText(`#${id}`));
