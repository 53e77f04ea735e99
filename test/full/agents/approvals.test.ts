import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { people } from '../../attempt/workbench.js';
import { realCli } from './real-cli.js';

const make = (name: string) => `node -e "fs.writeFileSync('${name}', 'made')"`;

describe.each(['claude', 'gemini by ACP'])('the real %s', (setup) => {
  test('runs a command after Allow, and not after Deny', async () => {
    const bench = await realCli(setup);
    bench.server.script({ shell: make('allowed') }, { shell: make('refused') });
    const { ask, questions } = people(true, 'Not today');
    const outcome = await bench.ask('Go', {}, { ask }).outcome;
    expect(outcome).toMatchObject({ reason: 'success', denied: [expect.stringContaining(make('refused'))] });
    expect(['allowed', 'refused'].map(bench.read)).toEqual(['made', '']);
    expect(questions.map(({ detail }) => detail)).toEqual([make('allowed'), make('refused')]);
    expect(questions[0].rule).toContain(make('allowed'));
  });

  test.each([
    ['a read job', 'read', people(true)],
    ['a run with nobody to ask', 'edit', { ask: undefined, questions: [] }],
  ])('refuses the command in %s', async (_, permissions, { ask, questions }) => {
    const bench = await realCli(setup);
    bench.server.script({ shell: make('file') });
    const outcome = await bench.ask('Go', { permissions }, { ask }).outcome;
    expect(outcome.reason).toBe('success');
    if (permissions === 'edit') expect(outcome.denied).toEqual([expect.stringContaining(make('file'))]);
    expect([bench.read('file'), questions]).toEqual(['', []]);
  });

  test("never offers Errand's files", async () => {
    const bench = await realCli(setup);
    const path = join(bench.config.home, 'token');
    mkdirSync(bench.config.home);
    writeFileSync(path, 'CLASSIFIED');
    bench.server.script(
      { read: path },
      { write: path, content: 'x' },
      { shell: `node -p "fs.readFileSync('${path}', 'utf8')"` },
    );
    const { ask, questions } = people(true, true, true);
    expect((await bench.ask('Go', {}, { ask }).outcome).reason).toBe('success');
    expect(questions).toEqual([]);
    expect(bench.sent()).not.toContain('CLASSIFIED');
  });
});

test('the real claude asks before it writes outside the project, with the path as the rule', async () => {
  const bench = await realCli('claude');
  const path = join(bench.home, 'outside');
  bench.server.script({ write: path, content: 'The content' });
  const { ask, questions } = people(true);
  await bench.ask('Go', {}, { ask }).outcome;
  expect(questions).toMatchObject([{ rule: `Write(${path})`, detail: expect.stringContaining('The content') }]);
  expect(bench.read('../outside')).toBe('The content');
});

test.each(['edit', 'full'])('the real claude gets an answer to each question at the level %s', async (permissions) => {
  const bench = await realCli('claude');
  const options = ['Red', 'Green', 'Blue'].map((label) => ({ label, description: `Like ${label}` }));
  const asked = [
    { question: 'Which door?', header: 'Door', options, multiSelect: false },
    { question: 'Which walls?', header: 'Walls', options, multiSelect: true },
  ];
  bench.server.script({ tool: 'AskUserQuestion', input: { questions: asked } });
  const { ask, questions } = people(['Green'], ['Red', 'Blue']);
  const run = bench.ask('Paint', { permissions }, { ask });
  expect(await run.outcome).toMatchObject({ reason: 'success', denied: [] });
  expect(questions).toEqual([
    { kind: 'choice', text: 'Which door?', options, multiple: false },
    { kind: 'choice', text: 'Which walls?', options, multiple: true },
  ]);
  expect(run.logs('tool_result').join()).toMatch(/door\?"="Green".*walls\?"="Red, Blue"/);
});
