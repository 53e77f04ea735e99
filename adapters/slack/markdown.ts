import type { MarkedToken, Token, Tokens } from 'marked';
import { lexMarkdown } from '../shared/lex-markdown.js';
import { monospacedTable } from '../shared/monospaced-table.js';
import { compact, type Inline, joinSections, type Part, preformatted, type Style, section, text } from './rich-text.js';

const MAX_INDENT = 8;
const MAX_URL = 3_000;
const RULE = '────────────';
// The lexer decodes numeric references itself.
const ENTITIES: Record<string, string> = {
  '&amp;': '&',
  '&lt;': '<',
  '&gt;': '>',
  '&quot;': '"',
  '&apos;': "'",
  '&nbsp;': '\u00a0',
};

/** An agent's Markdown as rich text. Slack's own `markdown` block would honour mentions in it. */
export function fromMarkdown(source: string): Part[] {
  try {
    return parts(lexMarkdown(source), '\n\n', 0);
  } catch (error) {
    // Nesting deep enough to overflow the stack is shown as it was written.
    if (error instanceof RangeError) return section([text(source)]);
    throw error;
  }
}

/** Without extensions, the lexer yields only its own kinds of token. */
const known = (tokens: Token[]): MarkedToken[] => tokens as MarkedToken[];

function parts(tokens: Token[], gap: string, depth: number): Part[] {
  const all = known(tokens).flatMap((token): Part[] => {
    switch (token.type) {
      case 'space':
      case 'def':
      case 'checkbox':
        return [];
      case 'heading':
        return section(inlines(token.tokens, { bold: true }));
      case 'code':
        return preformatted(token.text);
      case 'table':
        return preformatted(table(token));
      case 'list':
        return list(token, depth);
      case 'blockquote':
        return parts(token.tokens, gap, depth).map(quoted);
      case 'hr':
        return section([text(RULE)]);
      case 'html':
        return section([text(token.text.trimEnd())]);
      default:
        return section(inlines([token], {}));
    }
  });
  return joinSections(all, gap);
}

function quoted(part: Part): Part {
  if (part.type === 'rich_text_section') return { type: 'rich_text_quote', elements: part.elements };
  return part.type === 'rich_text_quote' ? part : { ...part, border: 1 };
}

/** Slack's lists are flat: whatever an item holds beyond its first words breaks the list, which then counts on. */
function list(token: Tokens.List, depth: number): Part[] {
  const all: Part[] = [];
  let run: Extract<Part, { type: 'rich_text_list' }> | null = null;
  for (const [index, item] of token.items.entries()) {
    const content = parts(item.tokens, '\n', depth + 1);
    const [first] = content;
    const words = first?.type === 'rich_text_section' ? first.elements : null;
    const box = item.task ? [text(item.checked ? '☑ ' : '☐ ')] : [];
    if (!run || all.at(-1) !== run) {
      const offset = token.ordered ? Number(token.start) - 1 + index : 0;
      run = {
        type: 'rich_text_list',
        style: token.ordered ? 'ordered' : 'bullet',
        elements: [],
        ...(depth > 0 && { indent: Math.min(depth, MAX_INDENT) }),
        ...(offset > 0 && { offset }),
      };
      all.push(run);
    }
    run.elements.push({ type: 'rich_text_section', elements: compact([...box, ...(words ?? [text(' ')])]) });
    all.push(...content.slice(words ? 1 : 0));
  }
  return all;
}

function table({ header, rows, align }: Tokens.Table): string {
  const plain = (element: Inline): string => {
    if (element.type !== 'link') return element.type === 'text' ? element.text : '';
    return element.text ? `${element.text} (${element.url})` : element.url;
  };
  const cells = [header, ...rows].map((row) => row.map((cell) => inlines(cell.tokens, {}).map(plain).join('')));
  return monospacedTable(cells, align);
}

function inlines(tokens: Token[], style: Style): Inline[] {
  return known(tokens).flatMap((token): Inline[] => {
    switch (token.type) {
      case 'paragraph':
        return inlines(token.tokens, style);
      case 'text':
        return token.tokens ? inlines(token.tokens, style) : [text(decoded(token.text), style)];
      case 'strong':
        return inlines(token.tokens, { ...style, bold: true });
      case 'em':
        return inlines(token.tokens, { ...style, italic: true });
      case 'del':
        // A single tilde usually means "about" or a home folder.
        if (!token.raw.startsWith('~~')) return [text('~', style), ...inlines(token.tokens, style), text('~', style)];
        return inlines(token.tokens, { ...style, strike: true });
      case 'codespan':
        return [text(token.text, { ...style, code: true })];
      case 'escape':
        return [text(token.text, style)];
      case 'br':
        return [text('\n', style)];
      case 'checkbox':
        return [];
      case 'link':
      case 'image':
        return link(token, style);
      default:
        return [text(token.raw, style)];
    }
  });
}

function link({ href, raw, text: source, tokens }: Tokens.Link | Tokens.Image, style: Style): Inline[] {
  const bare = !/^!?\[/.test(raw);
  const label = bare ? [text(source, style)] : inlines(tokens, style);
  const words = label.map((element) => ('text' in element ? element.text : '')).join('');
  const url = bare ? href : decoded(href);
  if (/^(https?:\/\/|mailto:)\S+$/i.test(url) && url.length <= MAX_URL && URL.canParse(url)) {
    const styled = Object.keys(style).length > 0;
    return [{ type: 'link', url, ...(words !== '' && words !== url && { text: words }), ...(styled && { style }) }];
  }
  // Such as a path in the project, which Slack cannot open.
  if (bare) return [text(raw, style)];
  return words === url || url === '' ? label : [...label, text(` (${url})`, style)];
}

function decoded(value: string): string {
  return value.replace(/&[a-z]+;/g, (entity) => ENTITIES[entity] ?? entity);
}
