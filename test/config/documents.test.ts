import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { settingsSchema } from '../../src/config/schema.js';
import { VARIABLE_NAMES } from '../../src/config/variables.js';
import { machine, withYaml } from './machine.js';

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const manual = read('docs/configuration.md');

test('.env.example changes nothing as it is, and loads with every line switched on', () => {
  const { at, load, write } = machine();
  const bare = load();
  write('home/.errand/.env', read('.env.example'));
  expect({ ...load(), files: [] }).toEqual(bare);

  write('home/.errand/.env', read('.env.example').replace(/^# (?=\w+=)/gm, ''));
  expect(load().projects.app.path).toBe(at('home/code/app'));
});

test("the manual's example loads", () => {
  const [, example] = /```yaml\n(.*?)```/s.exec(manual);
  expect(withYaml(example).load()).toMatchObject({
    agents: { work: { driver: 'claude', command: 'claude' } },
    projects: { handbook: { permissions: 'read' } },
    commands: { deploy: { adminsOnly: true, args: [{ name: 'target' }, { name: 'branch', default: 'main' }] } },
  });
});

test('so does each of the others', () => {
  const examples = [...manual.matchAll(/```yaml\n(.*?)```/gs)].slice(1).map(([, example]) => example);
  expect(
    withYaml(examples.join('')).load({ CI_HOOK_SECRET: 'first-secret', PAGER_SECRET: 'other-secret' }),
  ).toMatchObject({
    types: { explain: { permissions: 'read' } },
    schedules: { morning: { every: 'weekday at 9am' } },
    budgets: { overall: { daily: 50 } },
    outgoingHooks: { pager: { on: ['failed'] } },
  });
});

test('every variable is in the manual', () => {
  expect(VARIABLE_NAMES.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test('every key is described in the JSON Schema and named in the manual', () => {
  const keysIn = (node) =>
    node && typeof node === 'object'
      ? [...Object.entries(node.properties ?? {}), ...Object.values(node).flatMap(keysIn)]
      : [];
  const keys = keysIn(z.toJSONSchema(settingsSchema, { io: 'input' }));
  expect(keys.map(([key]) => key)).toContain('exit_codes');
  const missing = keys.filter(([key, { description }]) => !description || !new RegExp(`\\b${key}\\b`).test(manual));
  expect(missing).toEqual([]);
});

test('a file with some of everything loads', () => {
  expect(withYaml(read('test/config/example.yaml')).load({ CI_HOOK_SECRET: 'the-secret' })).toMatchObject({
    projects: { app: { worktrees: true } },
    agents: { claude: { fallback: 'codex' } },
    schedules: { nightly: { every: '0 2 * * *', request: 'clara sweep', timezone: 'Europe/Berlin' } },
    budgets: { overall: { daily: 50, monthly: 500 }, perUser: { daily: 10 }, perJob: 5 },
    incomingHooks: { 'ci-failed': { secret: 'the-secret' } },
  });
});
