import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../src/chat/commands/index.js';
import { readRequest } from '../../src/chat/grammar.js';
import { loadConfig } from '../../src/config/load.js';

const config = loadConfig({
  cwd: '/nowhere',
  env: { HOME: '/nowhere', TZ: 'UTC' },
  settings: {
    commands: {
      test: { run: ['npm', 'test'] },
      deploy: { run: ['./deploy', '{target}'], args: { target: ['staging', 'prod'] } },
    },
  },
});
const now = Date.parse('2027-03-01T12:00:00Z');
const read = (text: string) => readRequest(text, { config, now, zone: 'UTC' });
const job = (submission: object) => ({ kind: 'job', submission });

describe('a command word counts only when the whole message is that command', () => {
  test.each([
    'cancel the old feature flag',
    'run the tests and fix them',
    'run test and fix whatever fails',
    'in the auth module, rename the helper',
    'at least add a test',
    'every function needs docs',
    'review and fix the parser',
    'help me fix the build',
    'status codes are wrong in the API',
    'retry logic is missing from the client',
    'jobs are failing in CI, find out why',
    'logs should go to stderr',
    'list files',
    'log requests',
    'fix it',
    'hello',
    'yes',
    '- [ ] fix tests',
    '--help',
    '/clear',
    'set x=1 and y=2',
    'explain timeout=30 in the config',
  ])('%j is a prompt', (prompt) => {
    expect(read(prompt)).toEqual(job({ work: { prompt } }));
  });

  test.each([
    'status',
    'STATUS',
    'status?',
    'Cancel abc123',
    'logs `job-2027-03-01-abc123`',
    'jobs failed mine 5',
    'jobs --status running',
    'jobs agent=claude',
    'run',
    'quota',
    'help!',
    '',
  ])('%j is a command', (text) => expect(read(text).kind).toBe('action'));

  test.each([
    ['run deploy prd', /prod/],
    ['run deploy', /staging/],
    ['run deploy prod now please', /run deploy/],
    ['run tset', /Did you mean test/],
    ['run nothing', /Choose from: .*deploy/],
    ['rnu test', /Did you mean "run test"/],
    ['cancel it', /cancel <job>/],
    ['cancel job abc123 please', /cancel <job>/],
    ['cancle abc123', /"cancel abc123"/],
    ['stauts', /"status"/],
    ['stop', /"cancel"/],
    ['stop it', /"cancel"/],
    ['jobs faild', /not a filter/],
    ['agnet=codex fix it', /agent=codex/],
    ['budget=lots fix it', /budget=2.50/],
    ['at 2am', /what should run/],
    ['at 2am status', /a prompt or a script/],
  ])('%j is a near miss', (text, hint) => {
    expect(read(text)).toMatchObject({
      kind: 'near_miss',
      hint: expect.stringMatching(hint),
      asPrompt: expect.any(Object),
    });
  });

  test('a near miss keeps its time and options when it is sent as a prompt', () => {
    expect(read('agent=codex in 1h run tset')).toMatchObject({
      asPrompt: { agent: 'codex', scheduledAt: now + 3_600_000, work: { prompt: 'run tset' } },
    });
  });

  test.each(['ask', 'agent=codex'])('%j has nothing to send', (text) => {
    expect(read(text)).toEqual({ kind: 'near_miss', hint: expect.stringContaining('what the agent should do') });
  });
});

test.each([
  ['ask cancel it', { work: { prompt: 'cancel it' } }],
  ['ask agent=codex status', { agent: 'codex', work: { prompt: 'status' } }],
  [
    'Model=opus --timeout 1h30m fix it --max-turns=5 budget=$2.50',
    { model: 'opus', timeoutMs: 5_400_000, maxTurns: 5, budgetUsd: 2.5, work: { prompt: 'fix it' } },
  ],
  [
    '—agent codex fix “this” — now task=“big one”',
    { agent: 'codex', taskId: 'big one', work: { prompt: 'fix “this” — now' } },
  ],
  ['timeout=none permissions=READ look', { timeoutMs: null, permissions: 'read', work: { prompt: 'look' } }],
  ['RUN Deploy prod timeout=5m', { timeoutMs: 300_000, work: { command: 'deploy', args: ['prod'] } }],
  ['run git status', { work: { command: 'git-status', args: [] } }],
  ['at 2am run test', { scheduledAt: Date.parse('2027-03-02T02:00:00Z'), work: { command: 'test', args: [] } }],
  [
    'at 14:30 tomorrow agent=codex tidy up',
    { scheduledAt: Date.parse('2027-03-02T14:30:00Z'), agent: 'codex', work: { prompt: 'tidy up' } },
  ],
  ['in 90 min tidy up project=app', { scheduledAt: now + 5_400_000, project: 'app', work: { prompt: 'tidy up' } }],
])('%j', (text, submission) => {
  expect(read(text)).toEqual(job(submission));
});

describe('for any text', () => {
  const seeded = { seed: 20270301, numRuns: 2_000 };
  const word = fc.oneof(
    fc.constantFrom(
      ...COMMANDS.map(({ name }) => name),
      'test',
      'deploy',
      'prod',
      '2am',
      '5',
      'min',
      'abc123',
      'it',
      'agent=x',
      '--model',
      'constructor',
      '__proto__',
      '"',
    ),
    fc.string({ unit: 'grapheme', maxLength: 8 }),
  );
  const message = fc
    .array(fc.tuple(word, fc.constantFrom(' ', '  ', '\n')), { maxLength: 8 })
    .map((parts) => parts.flat().join(''));

  test('reading never throws, and a prompt is always a piece of what was typed', () => {
    fc.assert(
      fc.property(message, (text) => {
        const reading = read(text);
        const submission =
          reading.kind === 'job' ? reading.submission : reading.kind === 'near_miss' ? reading.asPrompt : undefined;
        if (submission && 'prompt' in submission.work) expect(text).toContain(submission.work.prompt);
      }),
      seeded,
    );
  });

  test('what stands between the options reaches the agent unchanged', () => {
    fc.assert(
      fc.property(message, (text) => {
        const prompt = `Please ${text} ¶ thanks`;
        expect(read(`agent=codex ${prompt} timeout=5m`)).toEqual(
          job({ agent: 'codex', timeoutMs: 300_000, work: { prompt } }),
        );
      }),
      seeded,
    );
  });

  test('a script only ever gets arguments that it allows', () => {
    fc.assert(
      fc.property(message, (text) => {
        const reading = read(`run deploy ${text}`);
        if (reading.kind !== 'job' || !('args' in reading.submission.work)) return;
        expect([['prod'], ['staging']]).toContainEqual(reading.submission.work.args.map((arg) => arg.toLowerCase()));
      }),
      seeded,
    );
  });
});
