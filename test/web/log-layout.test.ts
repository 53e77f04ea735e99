import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LogLayout, ROW_HEIGHT, windowOf } from '../../adapters/web/pages/job/log-layout.js';

const lineOf = (text) => ({ timestamp: '2030-01-01T00:00:00.000Z', type: 'assistant', text });

function rowsOf(text, columns) {
  const layout = new LogLayout(columns, { kind: 'all', text: '' });
  layout.catchUp([lineOf(text)]);
  return layout.rows.map((row) => row.text);
}

test('wrapping loses nothing, fits the width and splits no character', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'b', ' ', 'é', '😀'), maxLength: 300, size: 'max' });
  fc.assert(
    fc.property(text, fc.integer({ min: 16, max: 60 }), (written, columns) => {
      const rows = rowsOf(written, columns);
      expect(rows.join('')).toBe(written.trimEnd());
      expect(rows.filter((row) => row.length > columns || !row.isWellFormed())).toEqual([]);
    }),
    { seed: 1 },
  );
});

test("a terminal's colours are left out, and its line ends are rows", () => {
  expect(rowsOf('\x1b[32mok\x1b[0m\r\n10%\r20%\n', 80)).toEqual(['ok', '10%', '20%']);
});

test.each([10, 100_000, 5_000_000])('both ends of %i rows can be reached, with few rows drawn', (rows) => {
  const view = { height: 10 * ROW_HEIGHT };
  const [start, middle, end] = [0, 1_000_001, Number.POSITIVE_INFINITY].map((top) => windowOf(rows, { ...view, top }));
  expect([start.first, start.offset, end.end]).toEqual([0, 0, rows]);
  expect(end.offset + (end.end - end.first) * ROW_HEIGHT).toBeCloseTo(end.height);
  expect(end.height).toBeLessThan(17_000_000);
  expect(middle.end - middle.first).toBeLessThan(40);
});
