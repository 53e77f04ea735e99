import type { MarkedToken, Token } from 'marked';
import { lexMarkdown } from '../shared/lex-markdown.js';
import { monospacedTable } from '../shared/monospaced-table.js';

/** A zero-width space. Inside code nothing can be escaped, so it parts backticks that would end the code. */
export const INVISIBLE = '\u200B';

// Discord reads an address before it reads markup, so a backslash inside one would become part of it.
const ADDRESS_OR_MARKUP = /(https?:\/\/[^\s<]+)|[\\*_~`|<[\]]/g;
const LINE_MARKUP = /^( *)(?:([#>+-])|(\d+)\.(?= ))/gm;

/** Makes text show as it is. `startsLine` is false where something else comes before it on its first line. */
export function escapeText(text: string, startsLine = true): string {
  return text
    .replace(ADDRESS_OR_MARKUP, (match, address) => address ?? `\\${match}`)
    .replace(LINE_MARKUP, (match, indent, sign, number, offset) => {
      if (offset === 0 && !startsLine) return match;
      return sign ? `${indent}\\${sign}` : `${indent}${number}\\.`;
    });
}

export function inlineCode(text: string): string {
  if (!text.trim()) return text;
  return text.includes('`') ? `\`\` ${text.replace(/`(?=`)/g, `\`${INVISIBLE}`)} \`\`` : `\`${text}\``;
}

export function codeBlock(text: string, language = ''): string {
  const inner = text.replace(/`{3,}/g, (run) => [...run].join(INVISIBLE));
  return `\`\`\`${language}\n${inner.trim() ? inner : INVISIBLE}\n\`\`\``;
}

/** Passes Markdown on, and rewrites only what Discord lacks: tables, other kinds of fence, and deep headings. */
export function toDiscordMarkdown(source: string): string {
  try {
    return lexMarkdown(source).map(rewrite).join('').trimEnd();
  } catch (error) {
    // The lexer recurses once for each level of a quote or a list, and a long rule of `>` exhausts the stack.
    if (error instanceof RangeError) return source;
    throw error;
  }
}

function rewrite(anyToken: Token): string {
  const token = anyToken as MarkedToken;
  const lineEnds = token.raw.slice(token.raw.trimEnd().length).replace(/[^\n]/g, '');
  switch (token.type) {
    case 'table': {
      const rows = [token.header, ...token.rows].map((row) => row.map(({ tokens }) => tokens.map(plainText).join('')));
      return codeBlock(monospacedTable(rows, token.align)) + lineEnds;
    }
    case 'code':
      return codeBlock(token.text, /^[\w+#.-]*/.exec(token.lang ?? '')?.[0]) + lineEnds;
    case 'heading':
      return token.depth > 3 && token.text ? `**${token.text}**${lineEnds}` : token.raw;
    case 'blockquote':
      return holdsTable(token)
        ? token.tokens.map(rewrite).join('').trimEnd().replace(/^/gm, '> ') + lineEnds
        : token.raw;
    case 'list':
      return holdsTable(token) ? token.items.map(rewrite).join('\n') + lineEnds : token.raw;
    case 'list_item':
      return /^\s*\S+ /.exec(token.raw)?.[0].concat(token.tokens.map(rewrite).join('').trimEnd()) ?? token.raw;
    default:
      return token.raw;
  }
}

/** A link keeps its address. */
function plainText(token: Token): string {
  if (!('text' in token)) return token.raw;
  const text = 'tokens' in token && token.tokens ? token.tokens.map(plainText).join('') : token.text;
  return 'href' in token && token.href !== text ? `${text} (${token.href})` : text;
}

function holdsTable(token: Token): boolean {
  const children: Token[] = token.type === 'list' ? token.items : ('tokens' in token && token.tokens) || [];
  return token.type === 'table' || children.some(holdsTable);
}
