import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HOUR } from '../../src/clock.js';
import { docExamples } from '../support/doc-examples.js';
import { startApiBot } from '../support/http.js';
import { createScratch, STAND_IN } from '../support/scratch.js';
import { connect, startMcpBot } from './connect.js';

test('each installed agent has its two tools, and mistral means vibe', async () => {
  const scratch = createScratch();
  symlinkSync(STAND_IN, join(scratch.env.PATH, 'other'));
  const settings = { agents: { vibe: { driver: 'claude', command: 'other' } } };
  const { mcp } = await startMcpBot({ scratch, settings });
  expect((await mcp.tools()).sort()).toEqual(
    [
      ...['claude', 'vibe', 'mistral'].flatMap((agent) => [`${agent}_request`, `${agent}_request_async`]),
      ...['llm_job_status', 'llm_job_result', 'llm_job_cancel', 'llm_process_health'],
      ...['session_get', 'cli_versions', 'cli_upgrade'],
    ].sort(),
  );
  expect(await mcp.call('mistral_request', { prompt: 'hi' })).toMatchObject({ job: { cli: 'vibe' } });
  expect((await mcp.call('codex_request', { prompt: 'hi' })).error).toContain('not installed');
});

test('a request returns the answer, with progress, and never raises the level', async () => {
  const scratch = createScratch();
  const settings = { projects: { app: { path: scratch.project, permissions: 'read' } } };
  const { bot, mcp } = await startMcpBot({ scratch, settings, env: { ERRAND_PROJECT: '' } });
  const prompt = 'cancel it timeout=1s';
  const input = { prompt, model: 'opus', correlationId: 'c1', fullAuto: true, approvalStrategy: 'mcp_managed' };
  const steps = [];
  const onprogress = ({ message }) => steps.push(message);
  const reply = await mcp.client.callTool({ name: 'claude_request', arguments: input }, undefined, { onprogress });
  expect(reply.content).toEqual([{ type: 'text', text: `Echo: ${prompt}` }]);
  expect(steps).toContain('running: attempt 1');
  expect(bot.jobs()).toMatchObject([
    {
      trigger_type: 'mcp',
      correlation_id: 'c1',
      request: { model: 'opus', permissions: 'read', timeoutMs: null, idleTimeoutMs: 600_000 },
    },
  ]);
});

test('bad input is an error that names it', async () => {
  const { bot, mcp } = await startMcpBot();
  for (const [name, input, error] of [
    ['claude_request', {}, /Neither prompt nor promptParts/],
    ['claude_request_async', { prompt: 'a', promptParts: { task: 'b' } }, /Both prompt and promptParts/],
    ['claude_request', { promptParts: { system: 'a' } }, /promptParts.task/],
    ['claude_request', { prompt: 'a', project: 'nowhere' }, /nowhere/],
    ['claude_request', { prompt: 'a', sessionId: 'what' }, /not a session id/],
    ['llm_job_status', { jobId: 'abc123' }, /no job abc123/],
    ['llm_job_result', { jobId: 'abc123', maxChars: 0 }, /maxChars/],
    ['session_get', { sessionId: 'what' }, /no session/],
    ['cli_upgrade', { cli: 'cluade' }, /Did you mean claude/],
  ] as const) {
    const reply = await mcp.raw(name, input);
    expect([reply.isError, reply.content[0].text]).toEqual([true, expect.stringMatching(error)]);
  }
  expect(bot.jobs()).toEqual([]);
});

test('the async form names the real session, which a later request continues', async () => {
  const { scratch, mcp } = await startMcpBot();
  const gate = scratch.gate();
  const first = await mcp.call('claude_request_async', { prompt: gate.wait });
  expect(first).toMatchObject({ success: true, job: { cli: 'claude', status: 'running' } });
  await mcp.shows(first.job.id, { sessionId: expect.any(String) });
  const sessionId = scratch.runs()[0].session;
  expect(first).toMatchObject({ sessionId, resumable: true });

  const queued = await mcp.call('claude_request_async', { prompt: 'afresh', sessionId, createNewSession: true });
  expect(queued).toMatchObject({ job: { status: 'running', detail: 'pending' }, sessionId: null, resumable: false });
  gate.open();
  expect(await mcp.call('claude_request', { prompt: 'more', sessionId })).toMatchObject({ sessionId });
  expect(scratch.runs().map(({ resumed }) => resumed)).toEqual([false, false, true]);
  const { session } = await mcp.call('session_get', { sessionId });
  expect(session).toMatchObject({ cli: 'claude', jobs: [{ status: 'completed' }, { id: first.job.id }] });
});

test("a slow job is deferred by the bot's deadline, unless the server has its own", async () => {
  const { scratch, mcp } = await startMcpBot({ env: { SYNC_DEADLINE_MS: '200' } });
  const gate = scratch.gate();
  const input = { prompt: `[say Started.] ${gate.wait} [say Finished.]` };
  const patient = (await connect(scratch, { SYNC_DEADLINE_MS: '0' })).call('claude_request', input);
  await expect.poll(() => scratch.runs()).toHaveLength(1);
  const { jobId, ...deferred } = await mcp.call('claude_request', input);
  expect(deferred).toMatchObject({
    status: 'deferred',
    pollWith: 'llm_job_status',
    fetchWith: 'llm_job_result',
    cancelWith: 'llm_job_cancel',
  });
  await expect.poll(() => mcp.call('llm_job_result', { jobId })).toMatchObject({ result: 'Started.' });
  gate.open();
  expect(await patient).toMatchObject({ jobId, result: 'Finished.' });
});

test('an identical request gets the same job for an hour, unless it is forced or that job was lost', async () => {
  const { bot, mcp } = await startMcpBot();
  const idOf = async (input) => (await mcp.call('claude_request', input)).job.id;
  const [first, twin] = await Promise.all([idOf({ prompt: 'hi' }), idOf({ prompt: 'hi', correlationId: 'x' })]);
  expect(twin).toBe(first);
  expect(await idOf({ prompt: 'hi', model: 'opus' })).not.toBe(first);
  const forced = await idOf({ prompt: 'hi', forceRefresh: true });
  expect(forced).not.toBe(first);
  expect(await idOf({ prompt: 'hi' })).toBe(forced);
  bot.clock.jumpTo(bot.clock.now() + HOUR);
  expect(await idOf({ prompt: 'hi' })).not.toBe(forced);
  expect(await idOf({ prompt: '[die]' })).not.toBe(await idOf({ prompt: '[die]' }));
});

test('the examples in docs/mcp.md work', async () => {
  const { scratch } = await startApiBot();
  const { args } = JSON.parse(docExamples('mcp.md', 'json')[0].code).mcpServers.errand;
  const mcp = await connect(scratch, {}, args);
  const calls = docExamples('mcp.md', 'mcp').flatMap(({ code }) => [...code.matchAll(/^(\w+) (.+)\n→ (.+)$/gm)]);
  expect(calls).toHaveLength(7);
  const known = {};
  for (const [, name, input, expected] of calls) {
    const reply = await mcp.call(name, JSON.parse(input.replace(/<(\w+)>/g, (_, key) => known[key])));
    expect(reply).toMatchObject(JSON.parse(expected));
    if (name === 'claude_request') Object.assign(known, reply);
  }
});

test('the same words, later in a conversation, are a new request', async () => {
  const { bot, mcp } = await startMcpBot();
  const { job } = await mcp.call('claude_request', { prompt: 'begin' });
  const sessionId = bot.job(job.id).session_id;
  for (const prompt of ['yes', 'yes', 'other', 'yes']) await mcp.call('claude_request', { prompt, sessionId });
  expect(bot.scratch.runs().map(({ prompt }) => prompt)).toEqual(['begin', 'yes', 'other', 'yes']);
});
