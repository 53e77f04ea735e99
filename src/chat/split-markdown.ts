import { type Container, isQuote, marginText } from './split-containers.js';
import { containersOf, type Frame, type MarkdownLine, readLines } from './split-lines.js';

export const RELUCTANT = 1;
export const FORBIDDEN = 2;

const INLINE = /`[^`]{1,300}`|\*\*[^*]{1,300}\*\*|\[[^[\]]{1,300}\]\([^()\s]{1,500}\)/g;
const FENCE_MARKER = /[\s>*+.)\d-]{0,12}(?:`{3,}|~{3,})\s{0,12}/g;

export interface MarkdownCutter {
  /** How welcome a cut is before each character. */
  marks: Uint8Array;
  /** The source between two offsets, made to stand alone. */
  slice(from: number, to: number): string;
}

export function markdownCutter(source: string): MarkdownCutter {
  const lines = readLines(source);
  return { marks: markCuts(source, lines), slice: (from, to) => slice(lines, from, to) };
}

function markCuts(source: string, lines: MarkdownLine[]): Uint8Array {
  const marks = new Uint8Array(source.length + 1);
  const mark = (level: number, first: number, last: number): void => {
    for (let at = first; at <= Math.min(last, source.length - 1); at++) marks[at] = Math.max(marks[at] ?? 0, level);
  };
  // Just past the latest character of content, and whether a head or a heading still waits for some.
  let inkEnd = 0;
  let waiting = 0;
  for (const { start, bodyStart, end, body, frame, role } of lines) {
    const inkStart = end - body.trimStart().length;
    const blank = inkStart === end;
    mark(FORBIDDEN, start + 1, blank ? bodyStart : inkStart);
    if (frame) mark(RELUCTANT, frame.start === start ? start + 1 : start, end);
    if (waiting) mark(frame && frame.start < start ? waiting : RELUCTANT, start, inkStart);

    if (role === 'head') mark(FORBIDDEN, start + 1, end);
    else if (role === 'foot') mark(FORBIDDEN, inkEnd, end);
    else {
      // A cut beside backticks in the middle of a line would make a fence of them.
      for (const { 0: text, index } of body.matchAll(FENCE_MARKER)) {
        mark(FORBIDDEN, Math.max(start + 1, bodyStart + index), bodyStart + index + text.length);
      }
      for (const { 0: text, index } of frame ? [] : body.matchAll(INLINE)) {
        mark(RELUCTANT, bodyStart + index + 1, bodyStart + index + text.length - 1);
      }
    }
    if (blank) continue;
    inkEnd = bodyStart + body.trimEnd().length;
    waiting = role === 'head' ? FORBIDDEN : Number(!frame && /^#{1,6} /.test(body)) * RELUCTANT;
  }
  return marks;
}

function slice(lines: MarkdownLine[], from: number, to: number): string {
  // A list item that began in an earlier part no longer indents: its content would turn into a code block.
  const shows = (container: Container): boolean => isQuote(container) || container.start >= from;
  const marginOf = (containers: Container[]): string =>
    containers.map((container) => (shows(container) ? container.margin : '')).join('');
  const framing = ({ containers }: Frame, texts: string[]): string[] =>
    texts.map((text) => marginOf(containers) + text);

  const within = lines.slice(lineAt(lines, from), lineAt(lines, to - 1) + 1);
  const bodyOf = ({ body, bodyStart }: MarkdownLine): string =>
    body.slice(Math.max(0, from - bodyStart), Math.max(0, to - bodyStart));
  const hasInk = (line: MarkdownLine): boolean => (marginText(line.margins) + bodyOf(line)).trim() !== '';
  const shown = within.slice(within.findIndex(hasInk), within.findLastIndex(hasInk) + 1);

  return shown
    .flatMap((line, index) => {
      const { frame, role, margins } = line;
      const margin =
        from > line.start
          ? marginOf(containersOf(line))
          : marginText(margins.filter(({ container }) => shows(container)));
      const reopens = frame && index === 0 && frame.start < line.start;
      const closes = frame?.foot && role !== 'foot' && shown[index + 1]?.frame !== frame;
      return [
        ...(reopens ? framing(frame, frame.head) : []),
        margin + bodyOf(line),
        ...(closes ? framing(frame, [frame.foot ?? '']) : []),
      ];
    })
    .join('\n');
}

function lineAt(lines: MarkdownLine[], offset: number): number {
  let [low, high] = [0, lines.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((lines[middle]?.start ?? 0) <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}
