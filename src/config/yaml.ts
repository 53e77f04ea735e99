import { type Document, isMap, isNode, isScalar, isSeq, Lexer, LineCounter, parseDocument, Scalar, visit } from 'yaml';
import { messageOf } from '../errors.js';
import { USE_CHANNEL_ID } from './channels.js';
import type { KeyPath } from './problems.js';
import { NOT_UTF8, UNDECODED } from './text-file.js';

interface Fault {
  line: number | null;
  key: string | null;
  message: string;
}

interface Yaml {
  /** Every value is the text that was written, or null; nothing when there are faults. */
  data: unknown;
  faults: Fault[];
  /** The line of a key, or of the nearest key above it that was written. */
  lineOf(path: KeyPath): number | null;
}

const SYNTAX_FIXES: Record<string, string> = {
  TAB_AS_INDENT: 'YAML does not allow tabs for indenting. Use spaces.',
  DUPLICATE_KEY: 'This key is written twice. Remove one, or merge the two.',
  MULTIPLE_DOCS: 'A second document starts here. Remove the --- line.',
  BAD_DQ_ESCAPE: "A backslash inside double quotes starts an escape. Use 'single quotes'.",
  TAG_RESOLVE_FAILED: 'A value that starts with ! is a YAML tag. Put it in quotes.',
};
const SYNTAX_FIX =
  'This is not valid YAML. Check the indentation, the space after each colon, and that brackets and quotes are ' +
  'closed; put quotes around a value that has any of : # * { }.';

export function parseYaml(text: string): Yaml {
  const lineCounter = new LineCounter();
  // As numbers, two Discord ids that differ in their last digits would be taken for one key written twice.
  const document = parseDocument(text, {
    lineCounter,
    merge: true,
    intAsBigInt: true,
    prettyErrors: false,
    logLevel: 'error',
  });
  const lineAt = (offset: number | undefined): number | null =>
    offset === undefined ? null : lineCounter.linePos(offset).line;
  const lineOf = (path: KeyPath): number | null => lineAt(offsetOf(document.contents, path));

  // The parser's own messages may quote the file, and after the first they are mostly echoes of it.
  const syntax = [...document.errors, ...document.warnings.filter(({ code }) => code in SYNTAX_FIXES)]
    .filter(({ code }, index, all) => all.findIndex((other) => other.code === code) === index)
    .filter(({ code }, index) => index === 0 || code in SYNTAX_FIXES)
    .map(({ code, pos }) => ({ line: lineAt(pos[0]), key: null, message: SYNTAX_FIXES[code] ?? SYNTAX_FIX }));
  const comments = [...valuesLostToComments(text), ...channelKeysLostToComments(text)];
  const faults: Fault[] = comments.length > 0 ? comments : syntax;
  if (syntax.length > 0) return { data: undefined, faults, lineOf };

  keepAsWritten(document, text, (offset, message) => faults.push({ line: lineAt(offset), key: null, message }));
  try {
    return { data: document.toJS(), faults, lineOf };
  } catch (error) {
    const message = `${messageOf(error)}. Write the values out in place of the aliases.`;
    return { data: undefined, faults: [...faults, { line: null, key: null, message }], lineOf };
  }
}

/** YAML would round a Discord id and read 1.10 as 1.1, so the schema gets the text and decides what it means. */
function keepAsWritten(document: Document, text: string, fault: (offset: number | undefined, why: string) => void) {
  visit(document, {
    Scalar(role, node, ancestors) {
      const parent = ancestors.at(-1);
      const isHomeFolder = node.source === '~' && /^path\b/.test(parent && 'key' in parent ? String(parent.key) : '');
      const isListed = typeof role === 'number' && node.source !== '';
      if (node.value === null ? isHomeFolder || isListed : typeof node.value !== 'symbol') node.value = node.source;
      if (node.source?.includes(UNDECODED)) fault(node.range?.[0], NOT_UTF8);
      if (node.type === 'PLAIN' && /^[“‘„]/.test(node.source ?? '')) {
        fault(node.range?.[0], 'YAML does not know curly quotes. Use straight ones.');
      }
    },
    Map(role, node) {
      const source = node.range ? text.slice(node.range[0], node.range[1]) : '';
      return typeof role === 'number' && /^\{[\w-]+\}$/.test(source) ? placeholder(source, node.range) : undefined;
    },
    Alias(_, node) {
      if (node.resolve(document)) return undefined;
      fault(node.range?.[0], 'A value that starts with * is a YAML alias. Put it in quotes.');
      return visit.REMOVE;
    },
  });
}

/** An unquoted `{target}` in a list, which YAML took for a map. */
function placeholder(source: string, range: Scalar['range']): Scalar {
  return Object.assign(new Scalar(source), { source, range });
}

function valuesLostToComments(text: string): Fault[] {
  const faults: Fault[] = [];
  let [line, key, previous, isBlock] = [1, '', '', false];
  for (const token of new Lexer().lex(text)) {
    const [channel] = /^#[\p{L}\p{N}_-]+(?=\s*($|[,\]}#]))/u.exec(token) ?? [];
    if (channel && /^channels?$/.test(key) && /^[:[-]$|,$/.test(previous)) {
      faults.push({
        line,
        key,
        message: `An unquoted # starts a comment. Write "${channel}" in quotes, or drop the #.`,
      });
    }
    if (/^#\S/.test(token) && /^(request|template)$/.test(key) && /[^"'|>,}\]]$/.test(previous) && !isBlock) {
      faults.push({ line, key, message: 'An unquoted # starts a comment and cuts this text short. Put it in quotes.' });
    }
    if (token === ':') [key, isBlock] = [previous, false];
    if (/^[|>][-+\d]*$/.test(token)) isBlock = true;
    if (token.includes('\n')) [line, previous] = [line + token.split('\n').length - 1, ''];
    else if (/^[^\s\p{Cc}]/u.test(token)) previous = token.trim();
  }
  return faults;
}

/** `#dev: { daily: 5 }` under a budget's `channels:`, which would leave that channel with no cap. */
function channelKeysLostToComments(text: string): Fault[] {
  const faults: Fault[] = [];
  let depthOfChannels: number | null = null;
  for (const [index, line] of text.split('\n').entries()) {
    const depth = line.search(/\S/);
    if (depthOfChannels !== null && depth > depthOfChannels) {
      if (!/^\s*#(?!daily:|monthly:)\p{Ll}[\p{L}\p{N}_-]*:\s*(\{|$)/u.test(line)) continue;
      faults.push({ line: index + 1, key: 'channels', message: `An unquoted # starts a comment. ${USE_CHANNEL_ID}` });
    } else if (depth >= 0) depthOfChannels = /^\s+channels:\s*$/.test(line) ? depth : null;
  }
  return faults;
}

function offsetOf(node: unknown, [step, ...rest]: KeyPath): number | undefined {
  if (step === undefined) return undefined;
  const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
  const item = isSeq(node) && typeof step === 'number' ? node.items[step] : undefined;
  const start = pair?.key ?? item;
  return offsetOf(pair?.value ?? item, rest) ?? (isNode(start) ? start.range?.[0] : undefined);
}
