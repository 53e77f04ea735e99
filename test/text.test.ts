import { expect, test } from 'vitest';
import { withoutEscapes } from '../src/text.js';

test.each([
  ['\u001b[1;31mred\u001b[0m', 'red'],
  ['\u001b]0;title\u0007text', 'text'],
  ['\u001b]8;;https://example.com\u001b\\link\u001b]8;;\u001b\\', 'link'],
  ['\u001b[?25l\u001b(B\u001b7a\u009b2Jb', 'ab'],
  ['a [1m] b', 'a [1m] b'],
])('%j reads %j without its escapes', (text, plain) => {
  expect(withoutEscapes(text)).toBe(plain);
});
