import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { findExecutable } from '../../src/config/executables.js';
import { docExamples } from '../support/doc-examples.js';
import { spawnApiBot, startApiBot } from '../support/http.js';
import { createScratch } from '../support/scratch.js';

test('the examples of the HTTP page run', async () => {
  const scratch = createScratch();
  const curl = findExecutable('curl', { PATH: process.env.PATH });
  expect(curl, 'these examples need curl').not.toBeNull();
  symlinkSync(curl, join(scratch.env.PATH, 'curl'));
  const { api } = await spawnApiBot(scratch);
  const [setUp, ...examples] = docExamples('http.md', 'sh');
  expect(setUp.code).toContain('URL=http://127.0.0.1:7575\n');

  const printed: Record<string, string> = {};
  let JOB = '';
  for (const { heading, code } of examples) {
    const source = setUp.code.replace('http://127.0.0.1:7575', api.url) + code;
    printed[heading] = (await execa('sh', ['-ec', source], { env: { ...scratch.env, JOB }, extendEnv: false })).stdout;
    JOB ||= JSON.parse(printed[heading]).id;
  }
  expect(printed).toEqual({
    'Starting a job': expect.stringContaining('"task_id":"APP-17"'),
    Listing: expect.stringContaining(JOB),
    'Following a job': expect.stringMatching(/^event: output.*event: status\ndata: .*"status":"done"/s),
    'Chat commands': expect.stringContaining(JOB),
    'Health and metrics': expect.stringMatching(/"status":"ok".*errand_jobs\{status="done"\} 1/s),
  });
});

test('the HTTP page names every field of a request and a filter', async () => {
  const { api } = await startApiBot();
  const { post, get } = (await api.get('/openapi.json')).paths['/api/jobs'];
  const fields = Object.keys(post.requestBody.content['application/json'].schema.properties);
  const page = readFileSync(new URL('../../docs/http.md', import.meta.url), 'utf8');
  const names = [...fields, ...get.parameters.map(({ name }) => name)];
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

test('the example of an incoming webhook runs', async () => {
  const scratch = createScratch();
  const incoming = (language: string) =>
    docExamples('webhooks.md', language).find(({ heading }) => heading === 'Incoming').code;
  scratch.file('errand.yaml', incoming('yaml'));
  const secret = { CI_HOOK_SECRET: 'a-secret-of-the-hook' };
  const { api } = await spawnApiBot(scratch, secret);
  const { stdout } = await execa(process.execPath, [scratch.file('send.mjs', incoming('js'))], {
    env: { ...secret, ERRAND_URL: api.url },
    extendEnv: false,
  });
  expect(stdout).toMatch(/^202 /);
  const job = await api.reaches(JSON.parse(stdout.slice(4)), 'done');
  expect(job.summary).toBe('Echo: Find out why https://ci.example.com/runs/1042 failed');
});
