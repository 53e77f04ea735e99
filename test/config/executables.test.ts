import { relative } from 'node:path';
import { expect, test } from 'vitest';
import { findExecutable } from '../../src/config/executables.js';
import { machine } from './machine.js';

test('the first runnable file on the given PATH is found', () => {
  const { at } = machine({ 'plain/tool': '', 'folder/tool/x': '', 'bin/tool': '', 'bin/later/tool': '' });
  const PATH = ['gone', 'plain', 'folder', 'bin', 'bin/later'].map(at).join(':');
  expect(findExecutable('tool', { PATH })).toBe(at('bin/tool'));
  expect(findExecutable(at('bin/tool'), {})).toBe(at('bin/tool'));
  expect(findExecutable(at('plain/tool'), { PATH })).toBeNull();
});

test("neither the process's PATH nor its folder is searched", () => {
  const { at } = machine({ 'bin/tool': '' });
  const nearby = relative(process.cwd(), at('bin'));
  expect(findExecutable('sh', {})).toBeNull();
  expect(findExecutable('tool', { PATH: nearby })).toBeNull();
  expect(findExecutable(`${nearby}/tool`, { PATH: process.cwd() })).toBeNull();
});
