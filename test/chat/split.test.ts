import fc from 'fast-check';
import { marked } from 'marked';
import { describe, expect, test, vi } from 'vitest';
import { bold, code, line, note, say, time, user } from '../../src/chat/message.js';
import { splitMessage } from '../../src/chat/split.js';

const spanText = (span) => (typeof span === 'string' ? span : (span.text ?? span.label ?? `<${span.id ?? span.at}>`));
const textOf = (block) => block.source ?? block.text ?? block.spans.map(spanText).join('');
const contentOf = ({ blocks }) => blocks.map(textOf).join('\n');
// Like a real platform, this one escapes, so that size is not length; and buttons take room.
const sizeOf = (message) => contentOf(message).replaceAll('&', '&amp;').length + (message.buttons ? 10 : 0);
const within = (limit) => (message) => sizeOf(message) <= limit;
const markdown = (source) => ({ blocks: [{ kind: 'markdown', source }] });
const split = (source, limit) => splitMessage(markdown(source), within(limit)).map(contentOf);
const ink = (text) => text.replace(/\s/g, '');
const buttons = [{ label: 'Retry', action: 'retry' }];

test('a message that fits is returned as it is, after one question', () => {
  const fits = vi.fn(() => true);
  const message = { ...say('hello'), buttons };
  expect(splitMessage(message, fits)).toEqual([message]);
  expect(fits).toHaveBeenCalledTimes(1);
});

test('a long message is searched, not stepped through, and no probe is much bigger than a part', () => {
  const fits = vi.fn(within(2000));
  const parts = splitMessage(markdown('Some words here. '.repeat(20_000)), fits);
  expect(fits.mock.calls.length / parts.length).toBeLessThan(16);
  expect(Math.max(...fits.mock.calls.slice(1).map(([probe]) => sizeOf(probe)))).toBeLessThan(8000);
});

describe('where it breaks', () => {
  test('between blocks first', () => {
    const blocks = [line('one two three four'), note('five.\n\nsix seven eight')];
    expect(splitMessage({ blocks }, within(30))).toEqual(blocks.map((block) => ({ blocks: [block] })));
  });

  test.each([
    ['a paragraph', 'one two three four\n\nfive\nsix. seven eight', ['one two three four', 'five\nsix. seven eight']],
    ['a line', 'one two three four\nfive. six seven eight', ['one two three four', 'five. six seven eight']],
    ['a sentence', 'One two three four. Five six seven', ['One two three four. ', 'Five six seven']],
    ['a word', 'one two three four five sixteenth', ['one two three four five ', 'sixteenth']],
    ['a character', 'x'.repeat(40), ['x'.repeat(30), 'x'.repeat(10)]],
    ['a whole emoji', `x${'😀'.repeat(20)}`, [`x${'😀'.repeat(14)}`, '😀'.repeat(6)]],
    ['a whole family', '👨‍👩‍👧'.repeat(4), ['👨‍👩‍👧'.repeat(3), '👨‍👩‍👧']],
    [
      'a later break, if the best would waste the part',
      `a\n\n${'word '.repeat(7)}end`,
      [`a\n\n${'word '.repeat(5)}`, 'word word end'],
    ],
    ['the start of a link', 'see the page at [a b c](http://x.test)', ['see the page at ', '[a b c](http://x.test)']],
    [
      'the start of a heading',
      'one two three four\n\n# Next\n\nfive six',
      ['one two three four', '# Next\n\nfive six'],
    ],
  ])('at %s', (_, source, expected) => {
    expect(split(source, 30)).toEqual(expected);
  });
});

describe('a code fence that is cut', () => {
  test.each([
    ['```ts', '```'],
    ['~~~python', '~~~'],
    ['`````md', '`````'],
  ])('is closed and opened again: %s', (open, close) => {
    const fenced = (...lines) => [open, ...lines, close].join('\n');
    expect(split(fenced('first line', '  second', 'third line'), fenced('first line', '  second').length + 3)).toEqual([
      fenced('first line', '  second'),
      fenced('third line'),
    ]);
  });

  test('is not ended by a shorter fence inside it', () => {
    expect(split('````md\n```js\nfirst\n```\nsecond line\n````', 29)).toEqual([
      '````md\n```js\nfirst\n```\n````',
      '````md\nsecond line\n````',
    ]);
  });

  test('leaves its list behind, so that its indent does not turn it into text', () => {
    expect(split('- a\n  1. ```sh\n     first line\n       second line\n     ```\n  2. b\n- c', 45)).toEqual([
      '- a\n  1. ```sh\n     first line\n     ```',
      '```sh\n  second line\n```\n2. b\n- c',
    ]);
  });

  test('stays in its quotation', () => {
    expect(split('> ```sh\n> first line\n> second line\n> ```', 30)).toEqual([
      '> ```sh\n> first line\n> ```',
      '> ```sh\n> second line\n> ```',
    ]);
  });

  test('is closed even if the source never closed it', () => {
    expect(split('```\nthe first line\nthe second line', 26)).toEqual([
      '```\nthe first line\n```',
      '```\nthe second line\n```',
    ]);
  });

  test('is cut as plain text if its first line alone is too long', () => {
    const source = `\`\`\`${'x'.repeat(100)}\ncode\n\`\`\``;
    const parts = split(source, 30);
    expect(parts.every((part) => part.length <= 30)).toBe(true);
    expect(ink(parts.join('')).replaceAll('`', '')).toBe(`${'x'.repeat(100)}code`);
  });
});

describe('a table that is cut', () => {
  const header = '| a | b |\n|---|--:|';

  test('repeats its header', () => {
    expect(split(`${header}\n| 1 | 2 |\n| 3 | 4 |\n| 5 | 6 |\n\nafter`, 42)).toEqual([
      `${header}\n| 1 | 2 |\n| 3 | 4 |`,
      `${header}\n| 5 | 6 |\n\nafter`,
    ]);
  });

  test('never leaves its header without a row', () => {
    expect(split(`some words\n\n${header}\n| 1 | 2 |`, 32)).toEqual(['some words', `${header}\n| 1 | 2 |`]);
  });

  test('does without a header that would crowd out the rows', () => {
    const source = `| ${'h'.repeat(84)} |\n|---|\n${'| row |\n'.repeat(100)}`;
    const parts = split(source, 100);
    expect(ink(parts.join(''))).toBe(ink(source));
    expect(parts.length).toBeLessThan(12);
  });
});

test('one huge span keeps its kind in every part', () => {
  expect(splitMessage(say(bold('x'.repeat(25))), within(10))).toEqual(
    [10, 10, 5].map((length) => say(bold('x'.repeat(length)))),
  );
});

test('buttons go on the last part, which makes room for them', () => {
  expect(splitMessage({ ...say('one two three four'), buttons }, within(20))).toEqual([
    say('one two three '),
    { ...say('four'), buttons },
  ]);
});

test('each person is notified by the first part that names them', () => {
  const blocks = [line('nobody here'), line(user('A'), ' first'), line(user('A'), user('B'), user('C'))];
  expect(splitMessage({ blocks, notify: ['B', 'A'] }, within(11)).map(({ notify }) => notify)).toEqual([
    undefined,
    ['A'],
    ['B'],
  ]);
});

test('a message that is only white space still gives one part', () => {
  expect(splitMessage({ ...markdown(' \n'.repeat(100)), buttons }, within(20))).toEqual([{ blocks: [], buttons }]);
});

test('it says so when nothing can fit', () => {
  expect(() => splitMessage(say('hello'), () => false)).toThrow(/cannot be split/);
});

describe('for any message', () => {
  const word = fc.oneof(
    fc.stringMatching(/^[a-z]{1,9}$/),
    fc.constantFrom('a&b', 'end.', '😀😀', 'é', 'w'.repeat(150)),
  );
  const words = fc.array(word, { minLength: 1, maxLength: 12 }).map((all) => all.join(' '));
  const prose = fc.array(fc.oneof(words, fc.constantFrom('\n', '\n\n', '\r\n', '   '))).map((all) => all.join(' '));
  const span = fc.oneof(prose, prose.map(bold), prose.map(code), fc.constantFrom(user('A'), user('B'), time(1)));
  const block = fc.oneof(
    fc.record({ kind: fc.constantFrom('line', 'note'), spans: fc.array(span, { maxLength: 5 }) }),
    fc.record({ kind: fc.constantFrom('quote', 'code'), text: prose }),
    fc.record({ kind: fc.constant('markdown'), source: prose }),
  );
  const limit = fc.integer({ min: 120, max: 600 });

  test('parts fit, are not empty, and hold everything in order', () => {
    fc.assert(
      fc.property(fc.array(block), limit, (blocks, size) => {
        const message = { blocks: [...blocks, line(user('A'))], buttons, notify: ['A'] };
        const parts = splitMessage(message, within(size));
        expect(ink(parts.map(contentOf).join(''))).toBe(ink(contentOf(message)));
        for (const part of parts) {
          expect(sizeOf(part)).toBeLessThanOrEqual(size);
          expect(contentOf(part)).toMatch(/\S/);
          expect(contentOf(part)).not.toMatch(/\p{Surrogate}/u);
        }
        expect(parts.length).toBeLessThanOrEqual(Math.ceil((2 * sizeOf(message)) / size) + 1);
        expect(parts.filter((part) => part.buttons)).toEqual([parts.at(-1)]);
        expect(parts.filter((part) => part.notify)).toEqual([parts.find((part) => contentOf(part).includes('<A>'))]);
        expect(splitMessage(message, within(size))).toEqual(parts);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  const codeLine = fc.oneof(
    words,
    words.map((text) => `    ${text}`),
    fc.constantFrom('', '- x', 'say ``` or ~~~', '| a |'),
  );
  const fence = fc
    .tuple(fc.constantFrom('```', '~~~', '`````'), fc.constantFrom('', 'ts', 'c++'), words, fc.array(codeLine))
    .map(([marker, language, first, lines]) => [marker + language, first, ...lines, marker]);
  const indent = (first, later) => (lines) => lines.map((text, index) => (index ? later : first) + text);
  const section = fc.oneof(
    words.map((text) => [`${text} then \`\`\` in prose`]),
    fence,
    fence.map(indent('> ', '> ')),
    fence.map(indent('- ', '  ')),
    fence.map((lines) => ['1. outer', ...indent('   - ', '     ')(['inner', '', ...lines])]),
  );

  /** What a Markdown parser takes for code, each character with its language. */
  function codeIn(source) {
    const found = [];
    marked.walkTokens(marked.lexer(source), (token) => {
      if (token.type !== 'code') return;
      expect(token.raw.trimEnd()).toMatch(/^(`{3,}|~{3,})[\s\S]*\S[\s\S]*\n\1$/);
      found.push(...[...ink(token.text)].map((character) => `${token.lang}:${character}`));
    });
    return found;
  }

  test('fences are balanced, and code stays code in its language', () => {
    fc.assert(
      fc.property(fc.array(section), limit, fc.constantFrom('\n', '\r\n'), (sections, size, newline) => {
        const source = sections.map((lines) => lines.join(newline)).join(newline.repeat(2));
        const parts = split(source, size);
        expect(parts.flatMap(codeIn).join()).toBe(codeIn(source).join());
        expect(parts.every((part) => within(size)(markdown(part)))).toBe(true);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test('no jumble of Markdown signs loses a word or overflows', () => {
    const sign = fc.constantFrom(
      '```',
      '~~~',
      '\n',
      '\n',
      '> ',
      '- ',
      '1. ',
      '  ',
      '\t',
      '|',
      '|-|',
      '# ',
      ' 中 ',
      ' 文 ',
    );
    fc.assert(
      fc.property(fc.array(sign, { size: 'large', maxLength: 300 }), fc.integer({ min: 8, max: 80 }), (signs, size) => {
        const source = signs.join('');
        const parts = split(source, size);
        expect(parts.every((part) => part.length <= size)).toBe(true);
        // A repeated header adds words, so the source's are looked for in order among the parts'.
        let rest = parts.join('');
        for (const character of source.match(/[中文]/g) ?? []) {
          expect(rest).toContain(character);
          rest = rest.slice(rest.indexOf(character) + 1);
        }
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
