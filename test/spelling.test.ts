import { expect, test } from 'vitest';
import { alternatives, closest } from '../src/spelling.js';

const WORDS = ['status', 'test', 'concurrency', 'concurrent'];

test.each([
  ['stauts', 'status'],
  ['statu', 'status'],
  ['statuss', 'status'],
  ['TEXT', 'test'],
  ['concurensy', 'concurrency'],
  ['concurent', 'concurrent'],
  ['stxtux', null],
  ['deploy', null],
  ['', null],
])('%j is a slip for %j', (word, meant) => {
  expect(closest(word, WORDS)).toBe(meant);
});

test('alternatives lead with the guess, where there is one', () => {
  expect(alternatives('prd', ['staging', 'prod'])).toBe('Did you mean prod? Choose from: staging, prod.');
  expect(alternatives('moon', ['staging', 'prod'])).toBe('Choose from: staging, prod.');
});
