import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AjvJsonSchemaValidator } from '@modelcontextprotocol/sdk/validation/ajv';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { settingsJsonSchema } from '../../adapters/setup/json-schema.js';
import { envText, settingsText } from '../../adapters/setup/templates.js';
import { writeNewFiles } from '../../adapters/setup/write-files.js';
import { parseDotenv } from '../../src/config/dotenv.js';
import { loadConfig } from '../../src/config/load.js';
import { parseYaml } from '../../src/config/yaml.js';
import { createScratch } from '../support/scratch.js';

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const shipped = JSON.parse(read('errand.schema.json'));
const faultIn = (yaml: string) => new AjvJsonSchemaValidator().getValidator(shipped)(parse(yaml)).errorMessage;

const written = (path = '/srv/app', name = 'app') =>
  settingsText({ project: { name, path, worktrees: true }, agent: 'codex', timezone: 'Europe/Berlin' });
const withExamples = (yaml: string) => yaml.replace(/^( *)# (?= *[a-z]+:)(?!yaml)/gm, '$1');

test('the shipped JSON Schema is current; `npm run schema` writes it anew', () => {
  expect(shipped).toEqual(settingsJsonSchema());
});

test('the schema takes good settings, offers choices, and flags a misspelt key', () => {
  for (const yaml of [written(), withExamples(written()), read('test/config/example.yaml')]) {
    expect(faultIn(yaml)).toBeUndefined();
  }
  expect(faultIn('projects: { app: { path: /srv, worktree: true } }')).toContain('additional properties');
  expect(shipped.properties.primary.examples).toEqual(['slack', 'discord']);
});

test('errand.yaml names the schema by a path that exists', () => {
  const [, path] = /^# yaml-language-server: \$schema=(\S+)\n/.exec(written());
  expect(JSON.parse(readFileSync(path.startsWith('file:') ? new URL(path) : path, 'utf8'))).toEqual(shipped);
});

test('the examples in its comments load', () => {
  const scratch = createScratch();
  scratch.file('errand.yaml', withExamples(written(scratch.project)));
  expect(loadConfig({ cwd: scratch.root, env: scratch.env })).toMatchObject({
    projects: { app: { channels: ['#app'], worktrees: true } },
    agents: { claude: { model: 'opus' } },
    commands: { test: { run: ['npm', 'test'] } },
    schedules: { morning: { request: 'run git-log' } },
    budgets: { perJob: 5 },
  });
});

test('any folder and any value read back as they were given', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab1 #:"\'\\$=\n{}*&é~-'), minLength: 1 });
  const name = fc.constantFrom('app', '2024', 'null', 'true', '1.10', 'büro');
  const property = fc.property(text, name, (value, project) => {
    const { data, faults } = parseYaml(written(`/${value}`, project));
    expect([faults, data.defaults.project, data.projects[project].path]).toEqual([[], project, `/${value}`]);
    const env = parseDotenv(envText({ ERRAND_CHANNEL: value, OTHER: value }));
    expect(env.faults).toEqual([]);
    expect(env.assignments.filter((each) => each.value !== '').map((each) => each.value)).toEqual([value, value]);
  });
  fc.assert(property, { seed: 7 });
});

test('a file that appears meanwhile is left alone, and the other is taken back', () => {
  const { state } = createScratch();
  const [first, second] = [join(state, '.env'), join(state, 'errand.yaml')];
  mkdirSync(state);
  writeFileSync(second, 'mine');
  const files = [first, second].map((path) => ({ path, text: 'new' }));
  expect(() => writeNewFiles(state, files)).toThrow('Nothing was written');
  expect([existsSync(first), readFileSync(second, 'utf8')]).toEqual([false, 'mine']);
});
