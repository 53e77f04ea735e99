import type { LogLine } from '../../../../src/jobs/job.js';

export const ROW_HEIGHT = 22;
// Browsers cap an element's height, Firefox at 17 million pixels.
const TALLEST = 8_000_000;
const SPARE_ROWS = 12;

// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes begin with one.
const TERMINAL_CODES = /\x1b\[[\d;?]*[a-z]/gi;

export interface LogRow {
  line: LogLine;
  text: string;
  /** The first row of its line. */
  leads: boolean;
}

export interface LogFilter {
  kind: 'all' | 'tools' | 'errors';
  text: string;
}

/** Breaks lines into rows of one height, so that any scroll position is a row number with nothing to measure. */
export class LogLayout {
  readonly rows: LogRow[] = [];
  /** Lines that pass the filter. */
  matches = 0;
  #read = 0;

  constructor(
    private readonly columns: number,
    private readonly filter: LogFilter,
  ) {}

  /** Lays out only the lines that are new. */
  catchUp(lines: LogLine[]): void {
    for (const line of lines.slice(this.#read)) {
      if (!passes(line, this.filter)) continue;
      this.matches += 1;
      const before = this.rows.length;
      for (const part of line.text
        .replace(TERMINAL_CODES, '')
        .replaceAll('\t', '  ')
        .trimEnd()
        .split(/\r\n?|\n/)) {
        for (const text of wrapped(part, this.columns))
          this.rows.push({ line, text, leads: this.rows.length === before });
      }
    }
    this.#read = lines.length;
  }
}

function passes({ type, text }: LogLine, filter: LogFilter): boolean {
  if (filter.kind === 'tools' && !type.startsWith('tool_')) return false;
  if (filter.kind === 'errors' && type !== 'error') return false;
  return filter.text === '' || text.toLowerCase().includes(filter.text.toLowerCase());
}

/** Breaks after a space where one is near the end of the row, and never inside a character. */
function* wrapped(text: string, columns: number): Generator<string> {
  let start = 0;
  while (text.length - start > columns) {
    const row = text.slice(start, start + columns).replace(/[\ud800-\udbff]$/, '');
    const afterSpace = row.lastIndexOf(' ') + 1;
    const length = afterSpace > columns / 2 ? afterSpace : row.length;
    yield row.slice(0, length);
    start += length;
  }
  yield text.slice(start);
}

/** The rows to draw, and where. Past the tallest height, a pixel of scrolling stands for more than a pixel of log. */
export function windowOf(
  rows: number,
  view: { top: number; height: number },
): { height: number; first: number; end: number; offset: number } {
  const full = rows * ROW_HEIGHT;
  const height = Math.min(full, TALLEST);
  const range = Math.max(0, height - view.height);
  const top = Math.min(view.top, range);
  const inLog = full === height ? top : (top / range) * (full - view.height);
  const spare = full === height ? SPARE_ROWS : 0;
  const first = Math.max(0, Math.floor(inLog / ROW_HEIGHT) - spare);
  const end = Math.min(rows, Math.ceil((inLog + view.height) / ROW_HEIGHT) + spare);
  return { height, first, end, offset: top + first * ROW_HEIGHT - inLog };
}
