import { type Container, continuedMargins, type Margin, marginText, openedMargins } from './split-containers.js';

/** A code fence or a table: lines that mean nothing without the ones that open them. */
export interface Frame {
  /** Offset of its first line. */
  start: number;
  /** Lines that open it again in a later part. */
  head: string[];
  /** The line that closes a fence. */
  foot: string | null;
  containers: Container[];
}

export interface MarkdownLine {
  start: number;
  /** Where `body` starts. */
  bodyStart: number;
  /** Before the newline. */
  end: number;
  margins: Margin[];
  body: string;
  frame: Frame | null;
  role: 'head' | 'content' | 'foot';
}

const FENCE = /^( {0,3})(`{3,}(?=[^`]*$)|~{3,})[ \t]*(\S{0,40})/;
const CLOSING_FENCE = /^ {0,3}(`{3,}|~{3,})\s*$/;
const TABLE_RULE = /^(?=.*\|)(?=.*-)[\s|:-]+$/;

/** Places each line in its lists, quotations, fence or table. Marked's lexer keeps no offsets for nested blocks. */
export function readLines(source: string): MarkdownLine[] {
  const lines: MarkdownLine[] = [];
  let open: Container[] = [];
  let start = 0;
  for (const text of source.split('\n')) {
    const previous = lines.at(-1);
    const continued = continuedMargins(text, open);
    const stays = continued.length === open.length;
    const frame = stays && previous?.role !== 'foot' ? (previous?.frame ?? null) : null;
    const margins = [
      ...continued,
      ...(frame?.foot ? [] : openedMargins(text.slice(marginText(continued).length), start)),
    ];
    const body = text.slice(marginText(margins).length);
    const end = start + text.length;
    const line: MarkdownLine = {
      start,
      bodyStart: end - body.length,
      end,
      margins,
      body,
      frame: null,
      role: 'content',
    };
    const opens = margins.length > continued.length;

    if (frame?.foot) joinFence(line, frame, frame.foot);
    else if (!openFence(line) && stays && !opens) joinTable(line, frame, previous);
    if (opens || line.frame || !continuesParagraph(line, previous)) open = containersOf(line);
    lines.push(line);
    start = end + 1;
  }
  return lines;
}

export const containersOf = ({ margins }: MarkdownLine): Container[] => margins.map(({ container }) => container);

/** A paragraph may go on without its margins, and its containers stay open. */
function continuesParagraph(line: MarkdownLine, previous: MarkdownLine | undefined): boolean {
  const isProse = ({ body, frame }: MarkdownLine): boolean => !frame && /^\s*[^\s#]/.test(body);
  return previous !== undefined && isProse(previous) && isProse(line);
}

function openFence(line: MarkdownLine): boolean {
  const [, indent = '', marker, language] = FENCE.exec(line.body) ?? [];
  if (!marker) return false;
  const foot = indent + marker;
  line.frame = { start: line.start, head: [foot + language], foot, containers: containersOf(line) };
  line.role = 'head';
  return true;
}

function joinFence(line: MarkdownLine, frame: Frame, foot: string): void {
  line.frame = frame;
  if (CLOSING_FENCE.exec(line.body)?.[1]?.startsWith(foot.trim())) line.role = 'foot';
}

function joinTable(line: MarkdownLine, table: Frame | null, previous: MarkdownLine | undefined): void {
  if (!line.body.includes('|')) return;
  if (table) {
    line.frame = table;
  } else if (previous && !previous.frame && previous.body.includes('|') && TABLE_RULE.test(line.body)) {
    const frame = {
      start: previous.start,
      head: [previous.body, line.body],
      foot: null,
      containers: containersOf(line),
    };
    for (const member of [previous, line]) Object.assign(member, { frame, role: 'head' });
  }
}
