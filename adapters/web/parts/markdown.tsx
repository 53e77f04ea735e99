import type { MarkedToken, Token, Tokens } from 'marked';
import { type ComponentChildren, h, type JSX } from 'preact';
import { useErrorBoundary, useMemo } from 'preact/hooks';
import { lexMarkdown } from '../../shared/lex-markdown.js';

const SAFE_SCHEMES = ['http:', 'https:', 'mailto:'];
const DEEPEST = 24;
const ENTITIES = new Map(
  Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: '\u00a0', mdash: '—', ndash: '–' }),
);

/** Tokens become elements and all else becomes text, so nothing that an agent writes is ever parsed as HTML. */
export function Markdown({ source }: { source: string }): JSX.Element {
  // Thousands of nested quotes overflow the lexer's stack. The words are then shown as they were written.
  const [failure] = useErrorBoundary();
  return <div class="prose">{failure ? <pre>{source}</pre> : <Lexed source={source} />}</div>;
}

const Lexed = ({ source }: { source: string }): JSX.Element =>
  useMemo(() => <>{elementsOf(lexMarkdown(source), 0)}</>, [source]);

const elementsOf = (tokens: Token[], depth: number): ComponentChildren[] =>
  tokens.map((token) => (depth > DEEPEST ? token.raw : elementOf(token as MarkedToken, depth)));

function elementOf(token: MarkedToken, depth: number): ComponentChildren {
  const inner = (tokens: Token[]): ComponentChildren[] => elementsOf(tokens, depth + 1);
  switch (token.type) {
    case 'space':
    case 'def':
      return null;
    case 'text':
      return token.tokens ? inner(token.tokens) : decoded(token.text);
    case 'escape':
      return token.text;
    case 'paragraph':
      return <p>{inner(token.tokens)}</p>;
    case 'heading':
      return h(`h${Math.min(token.depth + 2, 6)}`, null, inner(token.tokens));
    case 'strong':
    case 'em':
    case 'del':
    case 'blockquote':
      return h(token.type, null, inner(token.tokens));
    case 'br':
    case 'hr':
      return h(token.type, null);
    case 'codespan':
      return <code>{token.text}</code>;
    case 'code':
      return <pre>{token.text}</pre>;
    case 'list':
      return token.ordered ? <ol start={Number(token.start)}>{inner(token.items)}</ol> : <ul>{inner(token.items)}</ul>;
    case 'list_item':
      return <li>{inner(token.tokens)}</li>;
    case 'checkbox':
      return token.checked ? '☑ ' : '☐ ';
    case 'link':
      return linkTo(token, inner(token.tokens));
    case 'image':
      return linkTo(token, `Image: ${token.text || token.href}`);
    case 'table':
      return tableOf(token, inner);
    default:
      return token.block ? <p>{token.raw.trim()}</p> : token.raw;
  }
}

function linkTo({ href, raw }: Tokens.Link | Tokens.Image, label: ComponentChildren): ComponentChildren {
  const address = decoded(href);
  const url = URL.canParse(address) ? new URL(address) : null;
  if (!url || !SAFE_SCHEMES.includes(url.protocol)) return raw;
  return (
    <a href={url.href} title={url.href} target="_blank" rel="noopener noreferrer">
      {label}
    </a>
  );
}

function tableOf({ header, rows }: Tokens.Table, inner: (tokens: Token[]) => ComponentChildren): JSX.Element {
  const rowOf = (cells: Tokens.TableCell[]): JSX.Element => (
    <tr>{cells.map((cell) => h(cell.header ? 'th' : 'td', { class: cell.align ?? 'left' }, inner(cell.tokens)))}</tr>
  );
  return (
    <div class="sideways">
      <table>
        <thead>{rowOf(header)}</thead>
        <tbody>{rows.map(rowOf)}</tbody>
      </table>
    </div>
  );
}

function decoded(text: string): string {
  return text.replace(/&(#\d{1,6}|#x[\da-f]{1,5}|[a-z]+);/gi, (entity, name: string) =>
    name.startsWith('#') ? String.fromCodePoint(Number(`0${name.slice(1)}`)) : (ENTITIES.get(name) ?? entity),
  );
}
