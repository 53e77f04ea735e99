import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { jobFilterSchema } from '../../src/outside/filter.js';
import { forkRequestSchema, jobRequestSchema } from '../../src/outside/requests.js';
import { docExamples } from '../support/doc-examples.js';
import { createScratch } from '../support/scratch.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Runs a program that imports the built package by its name. It must end by itself. */
async function runAsConsumer(source: string) {
  const scratch = createScratch();
  mkdirSync(join(scratch.root, 'node_modules'));
  symlinkSync(ROOT, join(scratch.root, 'node_modules', 'errand-bot'));
  const options = { cwd: scratch.root, env: scratch.env, extendEnv: false, timeout: 45_000 };
  return (await execa(process.execPath, [scratch.file('main.mjs', source)], options)).stdout;
}

test('the examples of the library page run', async () => {
  const printed = [];
  for (const { code } of docExamples('library.md', 'js')) printed.push(await runAsConsumer(code));
  expect(printed).toEqual([
    expect.stringMatching(/^system: pending.*\ndone Echo: Summarise the open branches$/s),
    'greet world is done\nconflict',
  ]);
});

test('it exports little', async () => {
  const printed = await runAsConsumer("console.log(Object.keys(await import('errand-bot')).join(' '))");
  expect(printed).toBe('Refusal createErrand readLimit');
});

test("its types compile with no other package's, and have the fields that the schemas take", async () => {
  const scratch = createScratch();
  const installed = join(scratch.root, 'node_modules', 'errand-bot');
  for (const name of ['package.json', 'dist']) cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  const fieldsOf = (type: string, { shape }) =>
    `({ ${Object.keys(shape).map((name) => `${name}: 1`)} }) satisfies Record<keyof ${type}, 1>;`;
  scratch.file(
    'main.mts',
    `import { createErrand, type ForkRequest, type JobFilter, type JobRequest, readLimit, Refusal } from 'errand-bot';
    const errand = await createErrand();
    errand.on('job:output', ({ line }) => line.text satisfies string);
    for await (const line of errand.logs('abc123')) line.timestamp satisfies string;
    readLimit('', { now: new Date(), zone: 'UTC' }).resetAt satisfies Date | null;
    new Refusal('invalid', '').code satisfies string;
    // @ts-expect-error A duration is text.
    await errand.submit({ prompt: '', timeout: 5 });
    ${fieldsOf('JobRequest', jobRequestSchema)}
    ${fieldsOf('ForkRequest', forkRequestSchema)}
    ${fieldsOf('JobFilter', jobFilterSchema)}`,
  );
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'NodeNext',
    target: 'ES2022',
    lib: ['ES2022'],
    types: [],
  };
  scratch.file('tsconfig.json', JSON.stringify({ compilerOptions, files: ['main.mts'] }));
  const compiled = await execa(join(ROOT, 'node_modules/.bin/tsc'), ['-p', scratch.root], { reject: false });
  expect([compiled.stdout, compiled.exitCode]).toEqual(['', 0]);
});
