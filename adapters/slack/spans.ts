import type { Span } from '../../src/chat/message.js';
import { MINUTE, SECOND } from '../../src/clock.js';
import { formatDuration } from '../../src/durations.js';
import { type Inline, text } from './rich-text.js';

/** What a span needs that the message does not hold. */
export interface Surroundings {
  name(user: string): string;
  relativeTime(at: number): string;
  /** With its closing slash. */
  workspaceUrl: string;
}

const MAX_NAME = 32;
const MAX_WORKSPACE_URL = 100;
const ANY_WORKSPACE = 'https://slack.com/';
const DATE_FORMAT = '{date_short_pretty} {time}';

/** No real surroundings take more bytes than these. */
export const LARGEST: Surroundings = {
  name: () => 'x'.repeat(3 * MAX_NAME),
  relativeTime: () => 'x'.repeat(24),
  workspaceUrl: 'x'.repeat(MAX_WORKSPACE_URL),
};

export function surroundings(names: Map<string, string | null>, workspaceUrl: string, now: number): Surroundings {
  return {
    name: (user) => inert(names.get(user) ?? '') || inert(user),
    relativeTime(at) {
      const gap = Math.abs(at - now);
      const amount = gap < MINUTE ? 'under a minute' : formatDuration(Math.round(gap / MINUTE) * MINUTE);
      return at > now ? `in ${amount}` : `${amount} ago`;
    },
    workspaceUrl: workspaceUrl !== '' && workspaceUrl.length <= MAX_WORKSPACE_URL ? workspaceUrl : ANY_WORKSPACE,
  };
}

/** A name that is short, and is no markup in any dialect. */
function inert(name: string): string {
  const words = name.replace(/[^\p{L}\p{M}\p{N}_.,'’()-]+|\b_+|_+\b/gu, ' ');
  const short = words.replace(/ +/g, ' ').slice(0, MAX_NAME);
  return short.replace(/\p{Surrogate}/gu, '').trim();
}

export function richSpan(span: Span, notify: string[], around: Surroundings): Inline {
  if (typeof span === 'string') return text(span);
  switch (span.kind) {
    case 'bold':
    case 'code':
      return text(span.text, { [span.kind]: true });
    case 'user':
      return notify.includes(span.id) ? { type: 'user', user_id: span.id } : text(around.name(span.id));
    case 'channel':
      return { type: 'channel', channel_id: span.id };
    case 'time':
      if (span.style === 'relative') return text(around.relativeTime(span.at));
      return { type: 'date', timestamp: Math.floor(span.at / SECOND), format: DATE_FORMAT, fallback: inUtc(span.at) };
    case 'thread': {
      const { channel, thread } = span;
      const url = `${around.workspaceUrl}archives/${channel}/p${thread.replace('.', '')}?thread_ts=${thread}&cid=${channel}`;
      return { type: 'link', url, text: span.label || 'thread' };
    }
  }
}

export function escapeText(value: string): string {
  return value.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** An element in Slack's older dialect, which small print and notifications use. `styled` keeps bold and code. */
export function mrkdwn(element: Inline, styled: boolean): string {
  switch (element.type) {
    case 'text': {
      const mark = element.style?.code ? '`' : element.style?.bold ? '*' : '';
      return styled ? mark + escapeText(element.text) + mark : escapeText(element.text);
    }
    case 'link':
      return styled
        ? `<${escapeText(element.url)}|${escapeText(element.text ?? '')}>`
        : escapeText(element.text ?? element.url);
    case 'user':
      return `<@${escapeText(element.user_id)}>`;
    case 'channel':
      return `<#${escapeText(element.channel_id)}>`;
    case 'date':
      return `<!date^${element.timestamp}^${element.format}|${element.fallback}>`;
    default:
      return '';
  }
}

/** mrkdwn cannot escape its marks, so it would misread text with a pair of them, or with an emoji's name. */
export function survivesMrkdwn(spans: Span[]): boolean {
  const literals = spans.map((span) => {
    if (typeof span === 'string') return span;
    if (span.kind === 'code') return /[`\n]/.test(span.text) ? '``' : ' ';
    if (span.kind === 'bold') return /^\s|\s$|[*\n]/.test(span.text) ? '``' : span.text;
    return span.kind === 'thread' ? span.label : ' ';
  });
  return !/`|\*|~.*~|\b_.*_\b|:[a-z+][\w+-]*:/.test(literals.join(' '));
}

function inUtc(at: number): string {
  return new Date(at).toUTCString().replace(/:\d\d GMT$/, ' UTC');
}
