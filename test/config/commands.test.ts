import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { MINUTE } from '../../src/clock.js';
import { machine, withYaml } from './machine.js';

const withCommand = (keys: string) => withYaml(`commands:\n  a: { ${keys} }`);

test('a command needs only run', () => {
  expect(withCommand('run: [npm, test]').load().commands.a).toEqual({
    name: 'a',
    description: null,
    run: ['npm', 'test'],
    args: [],
    project: null,
    timeoutMs: 10 * MINUTE,
    idleTimeoutMs: 10 * MINUTE,
    confirm: false,
    adminsOnly: false,
    parallel: false,
    retryOn: { exitCodes: [], pattern: null },
    env: { pass: [], set: {} },
  });
});

test('arguments keep their order', () => {
  const args = `z: [1, 2], y: { pattern: '\\d+' }, x: { choices: [a, b], default: b }, w: { pattern: 'w?', default: "" }`;
  expect(withCommand(`run: [p, "{w}{x}", "-{y}", "{z}"], args: { ${args} }`).load().commands.a.args).toEqual([
    { name: 'z', accepts: { choices: ['1', '2'] }, default: null },
    { name: 'y', accepts: { pattern: '\\d+' }, default: null },
    { name: 'x', accepts: { choices: ['a', 'b'] }, default: 'b' },
    { name: 'w', accepts: { pattern: 'w?' }, default: '' },
  ]);
});

test("other programs' braces are not placeholders", () => {
  const run = ['p', '%{http_code}', '@{u}', '{}', '{"a":1}', '{{.Names}}'];
  expect(machine().load({}, { commands: { a: { run } } }).commands.a.run).toEqual(run);
});

test('the time limit is its own, else that of its type', () => {
  const commands = { a: { run: ['p'] }, b: { run: ['p'], timeout: 'none' } };
  const config = machine().load({}, { types: { command: { timeout: '1m' } }, commands });
  expect(config.commands).toMatchObject({ a: { timeoutMs: MINUTE }, b: { timeoutMs: null } });
});

test('a relative program is the one beside the file, else left to the project', () => {
  const { at, load } = machine({
    'home/.errand/errand.yaml': 'commands: { a: { run: [./a.sh] }, b: { run: [./b.sh] }, c: { run: [~/c.sh] } }',
    'home/.errand/a.sh': '',
  });
  expect(load().commands).toMatchObject({
    a: { run: [at('home/.errand/a.sh')] },
    b: { run: ['./b.sh'] },
    c: { run: [at('home/c.sh')] },
  });
});

test.each([
  ['75', [75], null],
  ['[1, 75]', [1, 75], null],
  ['"1, 75"', [1, 75], null],
  ['timed? out', [], 'timed? out'],
  ['{ exit_codes: 2, pattern: "503" }', [2], '503'],
])('retry_on: %s', (text, exitCodes, pattern) => {
  expect(withCommand(`run: [p], retry_on: ${text}`).load().commands.a.retryOn).toEqual({ exitCodes, pattern });
});

test.each([
  ['confirm: true', /a.run: Write a list/],
  ['run: "./deploy.sh {target}"', /run: \[.\/deploy.sh, "\{target\}"\]$/],
  ['run: []', /Name the program/],
  ['run: [npm test]', /comma between the words/],
  ['run: ["{x}"], args: { x: [ls] }', /may not choose the program/],
  ['run: [p, "{taget}"], args: { target: [a] }', /Did you mean \{target\}\?/],
  ['run: [p], args: { x: [a] }', /args.x: Nothing uses this argument/],
  ['run: [p, "{x}"], args: { x: [] }', /at least one/],
  ['run: [p, "{x}"], args: { x: any }', /Write the choices/],
  ['run: [p, "{x}"], args: { x: { default: a } }', /either choices or a pattern/],
  ['run: [p, "{x}"], args: { x: { pattern: a, defualt: a } }', /Did you mean default\?/],
  ['run: [p, "{x}"], args: { x: { pattern: "a)|(b" } }', /x.pattern: This is not a regular expression/],
  ['run: [p, "{x}"], args: { x: { pattern: a|b, default: ab } }', /does not match the pattern/],
  ['run: [p, "{x}"], args: { x: { choices: [a], default: b } }', /one of the choices/],
  ['run: [p, "{x}{y}"], args: { x: { choices: [a], default: a }, y: [b] }', /cannot follow x/],
  ['run: [p], project: ap', /Did you mean app\?/],
  ['run: [p], admin_only: true', /Did you mean admins_only\?/],
  ['run: [p], retry_on: 503', /exit code from 1 to 255/],
  ['run: [p], retry_on: true', /Write an exit code, a list/],
  ['run: [p], retry_on: "("', /not a regular expression/],
  ['run: [p], env: [SLACK_APP_TOKEN]', /Errand's own secret/],
])('%s is refused', (keys, message) => {
  expect(withCommand(keys).problems()).toEqual([expect.stringMatching(message)]);
});

test('the built-in commands work in a repository', () => {
  const { at, load, write } = machine({ 'app/notes.txt': 'one\n' });
  const options = { cwd: at('app'), env: { PATH: process.env.PATH, HOME: at('home') }, encoding: 'utf8' } as const;
  const run = ([program, ...args]: string[]) => execFileSync(program, args, options);
  run(['git', 'init', '--quiet']);
  run(['git', 'add', '.']);
  run(['git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Add notes']);
  write('app/notes.txt', 'one\ntwo\n');

  const commands = Object.values(load().commands);
  expect(Object.fromEntries(commands.map((command) => [command.name, run(command.run)]))).toEqual({
    'git-status': expect.stringContaining(' M notes.txt'),
    'git-log': expect.stringContaining('Add notes'),
    'git-diff': expect.stringContaining('1 insertion'),
    disk: expect.stringMatching(/\d+%/),
  });
  expect(commands.every(({ parallel }) => parallel)).toBe(true);
});

test('a configured command replaces the built-in one', () => {
  const { commands } = withYaml('commands: { Disk: { run: [du] } }').load();
  expect(commands.disk).toMatchObject({ run: ['du'], description: null, parallel: false });
});
