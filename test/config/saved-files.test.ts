import { describe, expect, test } from 'vitest';
import { machine, withDotenv, withYaml } from './machine.js';

const DOTENV = '# Errand\nERRAND_ALLOW=U1,U2\nERRAND_CHANNEL="#büro"\n';
const YAML = 'projects:\n  app:\n    path: .\n    channels: [büro]\n';

test.each([
  ['a byte-order mark', (text) => `\uFEFF${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['trailing spaces', (text) => text.replaceAll('\n', ' \t\n')],
  ['no-break spaces', (text) => text.replaceAll(' ', '\u00A0')],
  ['decomposed accents', (text) => text.normalize('NFD')],
  ['UTF-16LE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
  ['UTF-16LE with no mark', (text) => Buffer.from(text, 'utf16le')],
  ['UTF-16BE with no mark', (text) => Buffer.from(text, 'utf16le').swap16()],
])('files saved with %s', (_, save) => {
  expect(machine({ 'app/.env': save(DOTENV), 'app/errand.yaml': save(YAML) }).load()).toMatchObject({
    allow: ['U1', 'U2'],
    homeChannels: { slack: '#büro' },
    projects: { app: { channels: ['#büro'] } },
  });
});

test('a legacy code page is refused in a value, and harmless in a comment', () => {
  const latin = (text) => Buffer.from(`# für\n${text}`, 'latin1');
  expect(machine({ 'app/.env': latin(DOTENV), 'app/errand.yaml': latin(YAML) }).problems()).toEqual([
    expect.stringMatching(/^app\/.env:4: .*UTF-8/),
    expect.stringMatching(/^app\/errand.yaml:5: .*UTF-8/),
  ]);
});

describe('.env', () => {
  test.each([
    ['export A=b', 'b'],
    ['  A = b  ', 'b'],
    ['A: b', 'b'],
    ['A="b # c" # note', 'b # c'],
    ["A='b\\n'", 'b\\n'],
    ['A="b\\n\\"c\\""', 'b\n"c"'],
    ['A=“b”', 'b'],
    ['A="b\nB=c"', 'b\nB=c'],
    ['A=b # note', 'b'],
    ['A=b#c=$50', 'b#c=$50'],
    ['A=b\nA=c', 'c'],
    ['A=b\nA=', 'b'],
    ['A=""', undefined],
    ['A= # note', undefined],
  ])('%j', (text, value) => {
    expect(withDotenv(text).load().env.A).toBe(value);
  });

  test.each([
    ['ERRAND_CHANNEL=#dev', /:1: ERRAND_CHANNEL: An unquoted # starts a comment.*"#dev"/],
    ['ERRAND_CHANNEL=dev, #bots', /:1: ERRAND_CHANNEL: An unquoted #/],
    ['\nERRAND_ALOW=U1', /:2: ERRAND_ALOW: .*Did you mean ERRAND_ALLOW\?/],
    ['errand_allow=U1', /Did you mean ERRAND_ALLOW\?/],
    ['ERRAND_ALLOW=U1\nDISCORD_BOT_TOKEN=a.b.c', /:2: .*Did you mean DISCORD_TOKEN\?/],
    ['ERRAND_ALLOW=U1\nERRAND_ALLOW=U2', /:2: ERRAND_ALLOW: Line 1 gives this another value/],
    ['ERRAND_ALLOW="U1\nERRAND_ADMINS="U2"', /:1: ERRAND_ALLOW: The quotes do not enclose/],
    ['DISCORD_TOKEN a.b.c', /^app\/.env:1: Write NAME=value/],
  ])('%j is refused', (text, message) => {
    expect(withDotenv(text).problems()).toEqual([expect.stringMatching(message)]);
  });
});

describe('errand.yaml', () => {
  test.each([
    ['', { concurrency: 4 }],
    ['---\n# nothing yet\n', { concurrency: 4 }],
    ['concurrency:\nretention: ""\nprimary: ~\nprojects:\nagents:\n  claude:', { concurrency: 4 }],
    ['concurrency: "0"', { concurrency: 0 }],
    ['auto_resume: No', { autoResume: false }],
    ['auto_resume: yes', { autoResume: true }],
    ['stop_grace: 10 min', { stopGraceMs: 600_000 }],
    ['stop_grace: 1h30m', { stopGraceMs: 5_400_000 }],
    ['stop_grace: 0', { stopGraceMs: 0 }],
    ['max_output: 1.5 kb', { maxOutputBytes: 1536 }],
    ['timezone: europe/berlin', { timezone: 'Europe/Berlin' }],
    [
      'projects: { a: { path: ., channels: [1234567890123456789] } }',
      { projects: { a: { channels: ['1234567890123456789'] } } },
    ],
    ['projects: { a: { path: ., channels: "dev, #App" } }', { projects: { a: { channels: ['#dev', '#app'] } } }],
    ['projects: #mine\n  a:\n    path: .\n    channels: [a] #main', { projects: { a: { channels: ['#a'] } } }],
    [
      'commands: { a: { run: [true, 0755, 1.10, null, ""] } }',
      { commands: { a: { run: ['true', '0755', '1.10', 'null', ''] } } },
    ],
    ['commands: { a: { run: [echo, {x}], args: { x: [y] } } }', { commands: { a: { run: ['echo', '{x}'] } } }],
    ['agents:\n  claude: &base { model: m }\n  codex: { <<: *base }', { agents: { codex: { model: 'm' } } }],
  ])('%j', (text, expected) => {
    expect(withYaml(text).load()).toMatchObject(expected);
  });

  test('a path of ~ is the home folder, not a null', () => {
    const { at, load } = withYaml('projects: { a: { path: ~ } }');
    expect(load().projects.a.path).toBe(at('home'));
  });

  test.each([
    'channels: #dev',
    'channels: [#dev]',
    'channels: [app, #dev]',
    'channels: app, #dev',
    'channels:\n    - #dev',
  ])('%j is refused', (text) => {
    const line = 3 + text.split('\n').length;
    expect(withYaml(`projects:\n  app:\n    path: .\n    ${text}\n`).problems()).toEqual([
      `app/errand.yaml:${line}: channels: An unquoted # starts a comment. Write "#dev" in quotes, or drop the #.`,
    ]);
  });

  test.each([
    ['defaults:\n\tagent: claude', /:2: YAML does not allow tabs/],
    ['concurrency: 1\nconcurrency: 2', /:2: This key is written twice/],
    ['concurrency: 1\n---\nconcurrency: 2', /:2: A second document/],
    ['defaults:\n  agent: claude\n project: a', /:3: This is not valid YAML/],
    ['defaults: { agent:claude }', /:1: .*space after the colon/],
    ['agents: { claude: { model: “opus” } }', /:1: .*curly quotes/],
    ['commands: { a: { run: [ls, *.md] } }', /:1: .*alias. Put it in quotes/],
    ['defaults: &a { agent: *a }', /:1: defaults.agent: Write one value/],
    ['- concurrency', /Write "key: value" lines/],
  ])('%j is refused', (text, message) => {
    expect(withYaml(text).problems()).toEqual([expect.stringMatching(message)]);
  });
});
