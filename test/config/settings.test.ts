import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DAY, MINUTE } from '../../src/clock.js';
import { settingsSchema } from '../../src/config/schema.js';
import { machine, withYaml } from './machine.js';

test('defaults', () => {
  expect(machine().load({ TZ: ':Asia/Tokyo' })).toMatchObject({
    timezone: 'Asia/Tokyo',
    concurrency: 4,
    autoResume: true,
    retentionMs: 30 * DAY,
    stopGraceMs: 3_000,
    maxOutputBytes: 50 * 1024 * 1024,
    types: { session: { name: 'session', timeoutMs: 10 * MINUTE } },
    agents: {
      claude: { driver: 'claude', command: 'claude', commandArgs: [], model: null, idleTimeoutMs: 10 * MINUTE },
      gemini: { driver: 'gemini', command: 'gemini', idleTimeoutMs: 5 * MINUTE, env: { pass: [], set: {} } },
      codex: { driver: 'codex', command: 'codex', idleTimeoutMs: 10 * MINUTE },
      grok: { driver: 'grok', command: 'grok' },
      vibe: { driver: 'vibe', command: 'vibe-acp' },
    },
  });
});

test('an ACP agent needs a command, unless it is a built-in one that speaks ACP', () => {
  const { agents } = withYaml(
    'agents: { gemini: { driver: acp }, open: { driver: acp, command: [opencode, acp] } }',
  ).load();
  expect(agents).toMatchObject({
    gemini: { driver: 'acp', command: 'gemini', idleTimeoutMs: 5 * MINUTE },
    open: { driver: 'acp', command: 'opencode', commandArgs: ['acp'] },
  });
  expect(Object.keys(agents)).not.toContain('acp');
  expect(withYaml('agents: { claude: { driver: acp } }').problems()).toEqual([expect.stringContaining('Add command:')]);
});

test('settings in code come first, then the current folder, then the state folder', () => {
  const { load, write } = machine({ 'home/.errand/errand.yaml': 'concurrency: 1' });
  expect(load().concurrency).toBe(1);
  write('app/errand.yaml', 'concurrency: 2');
  expect(load().concurrency).toBe(2);
  expect(load({}, { concurrency: 3, auto_resume: false })).toMatchObject({
    concurrency: 3,
    autoResume: false,
    files: [],
  });
});

test('names ignore case, and inherited properties are not names', () => {
  const config = withYaml(`
defaults: { agent: WORK, project: Site }
projects: { SITE: { path: . } }
agents: { Work: { driver: Claude } }
commands: { Test: { run: [npm], project: sitE } }`).load();
  expect(config.defaults).toEqual({ agent: 'work', project: 'site' });
  expect(config.commands.test).toMatchObject({ name: 'test', project: 'site' });
  for (const record of [config.agents, config.projects, config.commands, config.types]) {
    for (const name of ['constructor', '__proto__', 'toString']) expect(record[name]).toBeUndefined();
  }
});

describe('projects', () => {
  const files = { 'home/.errand/errand.yaml': 'projects: { one: { path: ../one }, two: { path: ~/second } }' };

  test('the first is the default, and paths are relative to the file', () => {
    const { at, load } = machine(files);
    expect(load().defaults.project).toBe('one');
    expect(Object.values(load().projects).map(({ path }) => path)).toEqual([at('home/one'), at('home/second')]);
  });

  test('ERRAND_PROJECT picks one by its folder, or adds one', () => {
    const { at, load } = machine(files);
    expect(load({ ERRAND_PROJECT: '~/second/' }).defaults.project).toBe('two');
    expect(load({ ERRAND_PROJECT: 'one' })).toMatchObject({
      defaults: { project: 'one-2' },
      projects: { one: { path: at('home/one') }, 'one-2': { path: at('app/one') } },
    });
  });
});

test('worktrees, approvers and fallback', () => {
  const config = withYaml(`
approval_timeout: 1h
projects: { a: { path: ., worktrees: yes, setup: [npm, ci], approvers: [U1, "<@U2>", 1234567890123456789] } }
agents: { claude: { fallback: Codex, auto_fallback: yes } }`).load();
  expect(config).toMatchObject({
    approvalTimeoutMs: 60 * MINUTE,
    projects: { a: { worktrees: true, setup: ['npm', 'ci'], approvers: ['U1', 'U2', '1234567890123456789'] } },
    agents: { claude: { fallback: 'codex', autoFallback: true }, codex: { fallback: null, autoFallback: false } },
  });
});

test('a schedule has only the options that it names', () => {
  const { schedules } = withYaml(`
timezone: Europe/Berlin
schedules:
  Nightly: { every: 0 2 * * *, request: "Fix #12" }
  full:
    every: 2h
    request: |
      #12 is next
    timezone: UTC
    agent: Codex
    model: M
    project: app
    timeout: none`).load();
  expect({ ...schedules }).toStrictEqual({
    nightly: { name: 'nightly', every: '0 2 * * *', request: 'Fix #12', timezone: 'Europe/Berlin' },
    full: {
      name: 'full',
      every: '2h',
      request: '#12 is next',
      timezone: 'UTC',
      agent: 'codex',
      model: 'M',
      project: 'app',
      timeoutMs: null,
    },
  });
});

describe('agents', () => {
  test('commands, limits and variables', () => {
    const { at, load } = withYaml(`
agents:
  claude: { command: tools/claude, idle_timeout: none, env: [GH_TOKEN] }
  codex: { command: [npx, some-cli] }
  work: { driver: gemini, env: { CONFIG_DIR: ~/work, PORT: 80 } }`);
    expect(load().agents).toMatchObject({
      claude: { command: at('app/tools/claude'), idleTimeoutMs: null, env: { pass: ['GH_TOKEN'], set: {} } },
      codex: { command: 'npx', commandArgs: ['some-cli'] },
      work: { command: 'gemini', idleTimeoutMs: 5 * MINUTE, env: { set: { CONFIG_DIR: at('home/work'), PORT: '80' } } },
    });
  });

  test('the default is the named one, else the first installed', () => {
    const { load } = machine({ 'bin/gemini': '', 'bin/codex': '' });
    expect(load().defaults.agent).toBe('gemini');
    expect(load({}, { agents: { second: { driver: 'codex' } } }).defaults.agent).toBe('gemini');
    expect(load({}, { agents: { codex: { model: 'big' } } }).defaults.agent).toBe('codex');
    const own = machine({ 'bin/mine': '' }).load(
      {},
      { agents: { a: { driver: 'claude' }, b: { driver: 'codex', command: 'mine' } } },
    );
    expect(own.defaults.agent).toBe('b');
    expect(load({}, { defaults: { agent: 'claude' } }).defaults.agent).toBe('claude');
  });
});

describe('problems', () => {
  test('all are listed at once, in order, with file, line and key', () => {
    const { problems } = machine({
      'app/.env': 'ERRAND_LOG_LEVEL=loud',
      'app/errand.yaml': `defaults: { agent: cluade, project: site }
concurency: 2
projects:
  site:
    path: .
    permissions: write
commands:
  a: { run: npm test }
  b: { run: [echo, "{x}"] }`,
    });
    expect(problems()).toEqual([
      expect.stringMatching(/^app\/.env:1: ERRAND_LOG_LEVEL: "loud" is not valid/),
      expect.stringMatching(/^app\/errand.yaml:1: defaults.agent: .*Did you mean claude\?/),
      expect.stringMatching(/^app\/errand.yaml:2: concurency: Unknown key. Did you mean concurrency\?/),
      expect.stringMatching(/^app\/errand.yaml:6: projects.site.permissions: .*read, edit, full/),
      expect.stringMatching(/^app\/errand.yaml:8: commands.a.run: .*run: \[npm, test\]/),
      expect.stringMatching(/^app\/errand.yaml:9: commands.b.run: \{x\} is not among args/),
    ]);
  });

  test.each([
    ['concurrency: -1', /concurrency: "-1" is not valid/],
    ['retention: 30', /with its unit/],
    ['retention: 0', /deleted as they finish/],
    ['max_output: 50', /with its unit/],
    ['auto_resume: maybe', /true or false/],
    ['autoResume:', /Did you mean auto_resume\?/],
    ['timezone: New York', /Did you mean America\/New_York\?/],
    ['timezone: CST', /not a time zone/],
    ['types: { session: { timeout: 0s } }', /or none for no limit/],
    ['defaults: { project: constructor }', /not among the projects.*app/],
    ['projects: [a]', /under its name/],
    ['projects: { a: { channels: [a] } }', /projects.a.path: Write the folder/],
    ['projects: { my app: { path: . } }', /one word/],
    ['projects: { a: { path: . }, A: { path: . } }', /only in case/],
    ['projects: { a: { path: ., channels: [x] }, b: { path: ., channels: ["#x"] } }', /#x belongs to a/],
    ['projects: { a: { path: ., channels: [1.23E+18] } }', /lost digits/],
    ['agents: { cluade: { model: opus } }', /Did you mean claude\? If not, add driver/],
    ['agents: { claude: { command: npx claude } }', /as a list/],
    ['agents: { claude: { command: [""] } }', /Name the program/],
    ['agents: { claude: { env: [SLACK_BOT_TOKEN] } }', /SLACK_BOT_TOKEN is Errand's own secret/],
    ['agents: { claude: { env: DISCORD_TOKEN } }', /DISCORD_TOKEN is Errand's own secret/],
    ['agents: { claude: { env: { A: $A } } }', /not expanded/],
    ['agents: { claude: { env: [ERRAND_API_TOKEN] } }', /ERRAND_API_TOKEN is Errand's own secret/],
    ['agents: { claude: { fallback: Claude } }', /cannot take over from itself/],
    ['agents: { claude: { fallback: codx } }', /agents.claude.fallback: .*Did you mean codex\?/],
    ['agents: { claude: { auto_fallback: yes } }', /Add fallback/],
    ['projects: { a: { path: ., setup: [npm, ci] } }', /Add worktrees: true/],
    ['projects: { a: { path: ., worktrees: true, setup: npm ci } }', /setup: \[npm, ci\]/],
    ['projects: { a: { path: ., approvers: ["@sam"] } }', /"@sam" is not an id/],
    ['approval_timeout: 0', /Nobody could answer/],
    ['mcp: { cache_ttl: 10m }', /5m or 1h/],
    ['schedules: { a: { request: hi } }', /schedules.a.every: Write when/],
    ['schedules: { a: { every: 2h, request: " " } }', /schedules.a.request: Write what/],
    ['schedules: { a: { every: 2h, request: hi, agent: x } }', /not among the agents/],
    ['schedules: { a: { every: 2h, request: hi, project: x } }', /not among the projects/],
    ['schedules:\n  a:\n    every: 2h\n    request: Fix #12 now', /:4: request: An unquoted #/],
  ])('%s', (text, message) => {
    expect(withYaml(text).problems()).toEqual([expect.stringMatching(message)]);
  });

  test('an id given in code as a number has already lost digits', () => {
    const projects = { a: { path: '.', channels: [Number('1234567890123456789')] } };
    expect(machine().problems({}, { projects })).toEqual([expect.stringMatching(/^projects.a.channels: .*in quotes/)]);
  });

  test.each([
    'agents: { claude: { env: [A=s3cr3t-value] } }',
    'agents: { claude: { env: { A:s3cr3t-value } } }',
    'agents: { claude: { env: { A_KEY: s3cr3t-value } } }\nprimary: s3cr3t-value',
    'commands: { a: { run: login --with s3cr3t-value } }',
    'token: "s3cr3t-value',
    'token: s3cr3t-value',
  ])('no secret is echoed from %j', (text) => {
    const problems = withYaml(text).problems();
    expect(problems).toHaveLength(1);
    expect(problems[0]).not.toContain('s3cr3t');
  });

  test("any settings give a configuration or problems in Errand's own words", () => {
    const { problems } = machine();
    const inner = ['run', 'args', 'env', 'path', 'command', 'driver', 'retry_on', 'pattern', 'choices', 'channels'];
    const more = ['daily', 'weekly', 'users', 'template', 'routines', 'filter', 'on', 'every', 'setup', 'approvers'];
    const key = fc.constantFrom(...inner, ...more, '__proto__', 'constructor', 'claude');
    const values = [fc.string(), fc.integer(), fc.boolean(), fc.constantFrom(null, '~', '{run}', 'a/\0')];
    const settings = fc.dictionary(
      fc.constantFrom(...Object.keys(settingsSchema.shape)),
      fc.anything({ key, values, maxDepth: 4 }),
    );
    fc.assert(
      fc.property(settings, (given) => void expect(problems({}, given).join()).not.toMatch(/Invalid (input|key)/)),
      { seed: 1, numRuns: 500 },
    );
  });
});
