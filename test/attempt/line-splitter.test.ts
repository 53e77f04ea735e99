import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitLines } from '../../src/executor/line-splitter.js';

const SEED = { seed: 20_240_607, numRuns: 500 };
const text = fc.string({
  unit: fc.constantFrom('a', ' ', 'é', '€', '😀', '\u2028', '\r', '\n', '\r\n'),
  size: 'medium',
});
const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });

function split(source: string, chunkSizes: number[], longest?: number): string[] {
  const lines: string[] = [];
  const splitter = splitLines((line) => lines.push(line), longest);
  const bytes = Buffer.from(source);
  for (let at = 0, index = 0; at < bytes.length; index++) {
    const end = at + chunkSizes[index % chunkSizes.length];
    splitter.write(bytes.subarray(at, end));
    at = end;
  }
  splitter.end();
  return lines;
}

const linesOf = (source: string) =>
  (source.match(/[^\n]*\n|[^\n]+/g) ?? []).map((line) => line.replace(/\r?\n$|\r$/, ''));

test('the lines are the same wherever the bytes are cut', () => {
  fc.assert(
    fc.property(text, sizes, (source, chunks) => void expect(split(source, chunks)).toEqual(linesOf(source))),
    SEED,
  );
});

test('a long line comes in pieces that lose nothing and split no character', () => {
  const property = fc.property(text, sizes, fc.integer({ min: 2, max: 8 }), (source, chunks, longest) => {
    const pieces = split(source, chunks, longest);
    expect(pieces.join('')).toBe(linesOf(source).join(''));
    expect(pieces.filter((piece) => piece.length > longest || !piece.isWellFormed())).toEqual([]);
  });
  fc.assert(property, SEED);
});
