import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { pathOf, startNode, until } from './site.mjs';

export const ERRAND = pathOf('../dist/adapters/cli/main.js');

/** The built bot as a process, with a client of its API. */
export async function startErrand(site, env) {
  const bot = await startNode(site, [ERRAND, 'start', '--no-terminal'], { ready: 'Errand is running', env });
  const { url, token } = JSON.parse(readFileSync(join(site.state, 'api.json'), 'utf8'));
  // `fetch` would take a good part of the processor time that is being measured.
  const options = { agent: new Agent({ keepAlive: true }), headers: { authorization: `Bearer ${token}` } };

  async function call(path, body) {
    const response = await new Promise((resolve, reject) => {
      request(url + path, { ...options, method: body ? 'POST' : 'GET' }, resolve)
        .on('error', reject)
        .end(JSON.stringify(body));
    });
    const reply = await json(response);
    assert.ok(response.statusCode < 300, `${path}: ${reply.error?.message}`);
    return reply;
  }

  const list = async (query) => (await call(`/api/jobs?${query}`)).jobs;
  const hasNone = async (status) => (await list(`status=${status}&limit=1`)).length === 0;
  const idle = () => until('the jobs to end', async () => (await hasNone('pending')) && hasNone('running'), 50);

  /** Checks that the newest jobs are done, and that their logs hold all that the agent said. */
  async function verify(count, linesEach) {
    const jobs = [];
    for (let cursor = ''; jobs.length < count; ) {
      const page = await call(`/api/jobs?limit=${Math.min(count - jobs.length, 50)}${cursor}`);
      jobs.push(...page.jobs);
      cursor = `&cursor=${page.next}`;
    }
    for (const { id, status, summary, error } of jobs) {
      assert.deepEqual({ status, summary, error }, { status: 'done', summary: 'Finished', error: null });
      const log = readFileSync(join(site.state, 'jobs', `${id}.jsonl`), 'utf8');
      if (linesEach) assert.equal(log.match(/"type":"assistant"/g).length, linesEach);
    }
    return jobs;
  }

  /** Milliseconds from the first submission until the last job is done. */
  async function run({ prompt, jobs, atOnce, linesEach }) {
    const began = Date.now();
    let left = jobs;
    const submit = async () => {
      while (left-- > 0) await call('/api/jobs', { prompt });
    };
    await Promise.all(Array.from({ length: atOnce }, submit));
    await idle();
    return Math.max(...(await verify(jobs, linesEach)).map((job) => Date.parse(job.completed_at))) - began;
  }

  return { ...bot, call, list, idle, verify, run };
}
