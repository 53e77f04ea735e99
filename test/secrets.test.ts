import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createMask, maskFile } from '../src/secrets.js';

// Put together here, so that no scanner takes this file for a leak.
const body = (length: number) => 'a1B2'.repeat(length).slice(0, length);
const TOKENS = [
  `xoxb-1234-5678-${body(24)}`,
  `xapp-1-A012-345-${body(64)}`,
  `sk-ant-api03-${body(90)}`,
  `sk-proj-${body(60)}`,
  `ghp_${body(36)}`,
  `github_pat_11${body(80)}`,
  `glpat-${body(20)}`,
  `npm_${body(36)}`,
  `AIza${body(35)}`,
  `AKIA${body(16).toUpperCase()}`,
  `MT${body(24)}.${body(6)}.${body(38)}`,
  `https://hooks.slack.com/services/T012/B012/${body(24)}`,
];

test('a known value is masked as it is, escaped and encoded', () => {
  const secret = 'p@ss "wo\\rd" (1)';
  const mask = createMask([secret]);
  expect(mask(`a ${secret} b ${secret}`)).toBe('a [redacted] b [redacted]');
  expect(mask(`got ${JSON.stringify(secret)}`)).toBe('got "[redacted]"');
  expect(mask(`?p=${encodeURIComponent(secret)}&q`)).toBe('?p=[redacted]&q');
  expect(mask(`${new URLSearchParams({ p: secret })}`)).toBe('p=[redacted]');
});

test('a secret that starts with another is masked whole, and an empty one is ignored', () => {
  expect(createMask(['', 'secret-1', 'secret-1-and-more'])('x secret-1-and-more')).toBe('x [redacted]');
});

test.each(TOKENS)('the shape of %s is enough', (token) => {
  const mask = createMask([]);
  for (const before of ['', 'key=', 'line\n', '\u001b[31m', 'Bearer%20']) {
    expect(mask(`${before}${token}, then`)).toBe(`${before}[redacted], then`);
    expect(mask(JSON.stringify([before + token]))).toBe(JSON.stringify([`${before}[redacted]`]));
  }
});

test.each([
  'Tokens start with xoxb- or xapp-, as in xoxb-your-bot-token and sk-ant-your-key-goes-right-here.',
  'task-ant-colony-simulation-2024 and sk-learn-compatible-estimators-for-2024',
  'npm_config_registry ghp_example ASIAN MyVeryLongServiceClassName.config.someVeryLongPropertyNameIndeed',
  'job-2026-01-02-a1b2c3 3f786850e387550fdab836ed7e6dc881de23001b 123e4567-e89b-12d3-a456-426614174000',
])('ordinary text is left alone: %s', (text) => {
  expect(createMask(['unrelated-secret'])(text)).toBe(text);
});

test('in JSON only strings change', () => {
  const mask = createMask(['nice-secret', '123456789012', 'a","b']);
  const line = `${JSON.stringify({ text: '\nice-secret', time: 1123456789012, list: ['a', 'b'] })}\n`;
  expect(mask(line)).toBe(line);
  const nested = (value) => JSON.stringify({ output: JSON.stringify({ value }) });
  expect(mask(nested('a","b'))).toBe(nested('[redacted]'));
});

test('masking serialised JSON is masking its strings', () => {
  const text = fc.string({ unit: fc.constantFrom('"', '\\', 'n', '\n', ',', ':', '1', 'é', '}'), minLength: 1 });
  fc.assert(
    fc.property(text, text, text, (tail, before, after) => {
      const secret = `n${tail}`;
      const mask = createMask([secret]);
      const values = [`x${before}${secret}${after}`, `x${after}`];
      const masked = JSON.parse(mask(JSON.stringify([...values, 11])));
      expect(masked).toEqual([...values.map(mask), 11]);
      expect(masked[0]).not.toContain(secret);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('a line of megabytes is masked', () => {
  const filler = '"\\\n'.repeat(500_000);
  const masked = createMask(['secret-1'])(JSON.stringify({ text: `${filler}secret-1` }));
  expect(JSON.parse(masked).text.slice(filler.length)).toBe('[redacted]');
});

test.each(['utf8', 'latin1'] as const)('a text file in %s loses its secrets and no other byte', (encoding) => {
  const mask = createMask(['hunter2-hunter2']);
  const masked = maskFile(Buffer.from('Grüße, hunter2-hunter2', encoding), mask);
  expect(masked).toEqual(Buffer.from('Grüße, [redacted]', encoding));
});

test('text is masked though NULs divide it', () => {
  const masked = maskFile(Buffer.from('A=1\0B=hunter2-hunter2\0'), createMask(['hunter2-hunter2']));
  expect(masked.toString()).toBe('A=1\0B=[redacted]\0');
});

test('a binary file is left whole', () => {
  const archive = Buffer.from('PK\0\xffhunter2-hunter2', 'latin1');
  expect(maskFile(archive, createMask(['hunter2-hunter2']))).toEqual(archive);
});
