type Alignment = 'left' | 'center' | 'right' | null;

/** A table as lines for a fixed-width font. The first row is its header. */
export function monospacedTable(rows: string[][], alignments: Alignment[]): string {
  const widths = alignments.map((_, column) => Math.max(1, ...rows.map((row) => widthOf(row[column] ?? ''))));
  const line = (row: string[]): string =>
    widths
      .map((width, column) => {
        const cell = row[column] ?? '';
        const padding = ' '.repeat(width - widthOf(cell));
        return alignments[column] === 'right' ? padding + cell : cell + padding;
      })
      .join('  ')
      .trimEnd();
  const [header = [], ...body] = rows;
  return [header, widths.map((width) => '-'.repeat(width)), ...body].map(line).join('\n');
}

const WIDE = /[\p{Emoji_Presentation}\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}]/gu;

function widthOf(cell: string): number {
  return [...cell.replace(/\p{M}/gu, '').replace(WIDE, '  ')].length;
}
