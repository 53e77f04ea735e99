import { expect, test } from 'vitest';
import { bindArguments, usageOf } from '../../src/agents/command.js';
import { commandOf } from '../attempt/workbench.js';

const deploy = commandOf({
  name: 'deploy',
  run: ['./deploy.sh', '--to={target}', '{ref}', '@{u}'],
  args: [
    { name: 'target', accepts: { choices: ['staging', 'prod'] }, default: null },
    { name: 'ref', accepts: { pattern: 'main|[^/]+' }, default: 'main' },
  ],
});

test('usage shows choices, and what is optional', () => {
  expect(usageOf(deploy)).toBe('run deploy <staging|prod> [ref]');
});

test('values and defaults are put in place once, each as one argument', () => {
  expect(bindArguments(deploy, ['prod'])).toEqual(['./deploy.sh', '--to=prod', 'main', '@{u}']);
  expect(bindArguments(deploy, ['prod', '$& {target}; ls'])[2]).toBe('$& {target}; ls');
});

test.each([
  [[], 'needs a value for target. Choose from: staging, prod.'],
  [['prd'], '"prd" is not a valid target. Did you mean prod?'],
  [['prod', 'main/x'], 'is not a valid ref. It must match main|[^/]+.'],
  [['prod', 'a\0b'], 'is not a valid ref'],
  [['prod', '--force'], 'would be taken for an option'],
  [['prod', 'main', 'now'], 'takes at most 2 arguments'],
])('%j is refused with the usage', (typed, problem) => {
  const refusal = { code: 'invalid', message: expect.stringContaining(problem) };
  expect(() => bindArguments(deploy, typed)).toThrow(expect.objectContaining(refusal));
  expect(() => bindArguments(deploy, typed)).toThrow('Usage: run deploy <staging|prod> [ref]');
});

test.each([
  [['tail', '{n}'], String.raw`-?\d+`],
  [['grep', '--', '{n}'], '.+'],
])('a leading dash is let through to %j under %s', (run, pattern) => {
  const command = commandOf({ run, args: [{ name: 'n', accepts: { pattern }, default: null }] });
  expect(bindArguments(command, ['-5']).at(-1)).toBe('-5');
});
