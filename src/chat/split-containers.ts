/** A list item or a quotation: something whose lines all carry a margin. */
export interface Container {
  /** Offset of the line that opened it. */
  start: number;
  /** The margin of its later lines. */
  margin: string;
}

export interface Margin {
  container: Container;
  text: string;
}

const QUOTE = /^ {0,3}> ?/;
const LIST_ITEM = /^ {0,3}(?:[-*+]|\d{1,9}[.)])(?: {1,4}(?! )|[ \t])/;
const DEEPEST = 16;

export const isQuote = ({ margin }: Container): boolean => margin === '> ';
export const marginText = (margins: Margin[]): string => margins.map(({ text }) => text).join('');

/** The margins by which a line stays inside the open containers, outermost first, as far as it does. */
export function continuedMargins(line: string, open: Container[]): Margin[] {
  const margins: Margin[] = [];
  let rest = line;
  for (const container of open) {
    const text = isQuote(container) ? QUOTE.exec(rest)?.[0] : indentation(rest, container.margin);
    if (text === undefined) break;
    margins.push({ container, text });
    rest = rest.slice(text.length);
  }
  return margins;
}

function indentation(line: string, margin: string): string | undefined {
  if (line.startsWith(margin)) return margin;
  return /^ *\t/.exec(line)?.[0] ?? (line.trim() === '' ? '' : undefined);
}

/** The containers that a line opens, given what is left of it after the margins it continues. */
export function openedMargins(body: string, start: number): Margin[] {
  const margins: Margin[] = [];
  for (let rest = body; margins.length < DEEPEST; ) {
    const quote = QUOTE.exec(rest)?.[0];
    const text = quote ?? LIST_ITEM.exec(rest)?.[0];
    if (text === undefined) break;
    margins.push({ container: { start, margin: quote ? '> ' : ' '.repeat(text.length) }, text });
    rest = rest.slice(text.length);
  }
  return margins;
}
