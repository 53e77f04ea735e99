import { expect, test } from 'vitest';
import { MINUTE } from '../../src/clock.js';
import { machine, withYaml } from './machine.js';

test('the built-in types', () => {
  const { types } = machine().load();
  expect(
    Object.values(types).map((type) => [type.name, type.timeoutMs / MINUTE, type.permissions, type.report]),
  ).toEqual([
    ['session', 10, 'full', false],
    ['research', 10, 'read', true],
    ['workflow', 10, 'full', false],
    ['clara', 10, 'full', false],
    ['autopilot', 60, 'full', false],
    ['review', 60, 'read', false],
    ['command', 10, 'full', false],
  ]);
  expect([types.session.template, types.workflow.template]).toEqual(['{prompt}', '{prompt}']);
  expect(Object.keys(types.clara.routines)).toEqual(['inbox', 'sweep', 'focus']);
  expect(types.clara.routines.constructor).toBeUndefined();
  expect(types.review.template).toContain('"VERDICT: APPROVED" or "VERDICT: NOT APPROVED"');
  const templates = Object.values(types).flatMap(({ template, routines }) => [
    template,
    ...Object.values(routines ?? {}),
  ]);
  expect(templates.filter((template) => template.split('{prompt}').length !== 2)).toEqual([]);
});

test('a change leaves the rest of a type as it was', () => {
  const usual = machine().load().types;
  const { types } = withYaml(`
types:
  Research: { timeout: none, report: no }
  clara: { routines: { Focus: "Pick one. {prompt}", standup: List them. } }`).load();
  expect(types.research).toEqual({ ...usual.research, timeoutMs: null, report: false });
  expect(types.clara.routines).toEqual({
    ...usual.clara.routines,
    focus: 'Pick one. {prompt}',
    standup: 'List them.\n\n{prompt}',
  });
});

test('a template takes the place of built-in routines', () => {
  const { clara } = withYaml('types: { clara: { template: "Do {prompt}" } }').load().types;
  expect(clara).toMatchObject({ template: 'Do {prompt}', routines: null });
});

test('a new type', () => {
  expect(
    withYaml('types: { eli-5: { template: "Explain {prompt}", description: Simply } }').load().types['eli-5'],
  ).toEqual({
    name: 'eli-5',
    description: 'Simply',
    template: 'Explain {prompt}',
    timeoutMs: 10 * MINUTE,
    permissions: 'full',
    routines: null,
    report: false,
  });
});

test.each([
  ['sesion: { timeout: 1m }', /Did you mean session\? If not, add a template/],
  ['explain: { template: Explain }', /Put \{prompt\} where/],
  ['explain: { template: {prompt} }', /in quotes/],
  ['explain: { routines: {} }', /at least one/],
  ['explain: { template: "{prompt}", routines: { a: b } }', /either template or routines/],
  ['Status: { template: "{prompt}" }', /one of Errand's commands/],
  ['2nd: { template: "{prompt}" }', /start with a letter/],
  ['my_type: { template: "{prompt}" }', /letters, digits and hyphens/],
  ['session: { routines: { a: b } }', /no routines/],
  ['command: { permissions: read }', /types.command.permissions: .*only a timeout/],
])('%s is refused', (text, message) => {
  expect(withYaml(`types: { ${text} }`).problems()).toEqual([expect.stringMatching(message)]);
});
