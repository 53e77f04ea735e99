import { ToolListChangedNotificationSchema } from '@modelcontextprotocol/sdk/types.js';
import { expect, test } from 'vitest';
import { spawnErrand } from '../support/bot-process.js';
import { spawnApiBot, startApiBot } from '../support/http.js';
import { createScratch, script } from '../support/scratch.js';
import { connect, startMcpBot } from './connect.js';

test('a running job is seen alive, and cancelled', async () => {
  const { scratch, mcp } = await startMcpBot();
  const { job } = await mcp.call('claude_request_async', { prompt: '[hang]' });
  await expect.poll(() => scratch.runs()).toHaveLength(1);
  const { processes } = await mcp.call('llm_process_health');
  expect(processes).toMatchObject([{ jobId: job.id, cli: 'claude', pid: scratch.runs()[0].pid, alive: true }]);
  expect(await mcp.call('llm_job_cancel', { jobId: job.id })).toMatchObject({ job: { status: 'canceled' } });
  expect(await mcp.call('llm_process_health')).toMatchObject({ processes: [], jobs: { cancelled: 1 } });
  expect(await mcp.call('llm_job_cancel', { jobId: job.id })).toMatchObject({ success: false, code: 'conflict' });
});

test('silence fails a job, and one that waits for a limit is still running', async () => {
  const { mcp } = await startMcpBot();
  expect(await mcp.raw('claude_request', { prompt: '[hang]', idleTimeoutMs: 300 })).toMatchObject({
    isError: true,
    structuredContent: { job: { status: 'failed', detail: 'idle_timeout', exitCode: 125 } },
  });
  const { job } = await mcp.call('claude_request_async', { prompt: '[limit 3600]' });
  await mcp.shows(job.id, { status: 'running', detail: 'rate_limited', retryAt: expect.any(String) });
  expect((await mcp.call('llm_process_health')).holds).toMatchObject([{ cli: 'claude' }]);
});

test('a long result keeps its end, and flags the cut', async () => {
  const { scratch, mcp } = await startMcpBot();
  const answer = `${'word '.repeat(60_000)}🙂end`;
  const reply = await mcp.raw('claude_request', { prompt: `[answer-file ${scratch.file('answer', answer)}]` });
  const { jobId } = reply.structuredContent;
  expect(reply.content[1].text).toContain('llm_job_result');
  const resultOf = (maxChars?: number) => mcp.call('llm_job_result', { jobId, maxChars });
  expect(await resultOf()).toMatchObject({
    result: answer.slice(-200_000),
    truncated: true,
    totalChars: answer.length,
  });
  expect(await resultOf(answer.length)).toMatchObject({ result: answer, truncated: false });
  expect((await resultOf(4)).result).toBe('end');
});

test('versions come from the CLIs themselves', async () => {
  const agents = { broken: { driver: 'claude', command: script('console.error("no such option"); process.exit(2)') } };
  const { mcp } = await startMcpBot({ settings: { agents } });
  const { versions } = await mcp.call('cli_versions');
  expect(Object.fromEntries(versions.map((each) => [each.cli, each]))).toMatchObject({
    claude: { installed: true, version: '2.1.353' },
    codex: { installed: false, version: null },
    broken: { installed: true, version: null, error: expect.stringContaining('failed (no such option)') },
  });
});

test('a server that starts before the bot, and outlives it, keeps working', async () => {
  const scratch = createScratch();
  scratch.file('errand.yaml', JSON.stringify({ commands: { slow: { run: ['sleep', '60'] } } }));
  const mcp = await connect(scratch);
  let changes = 0;
  mcp.client.setNotificationHandler(ToolListChangedNotificationSchema, () => void changes++);
  expect(await mcp.tools()).toEqual(expect.arrayContaining(['claude_request', 'codex_request']));
  const down = { success: false, code: 'unreachable', error: expect.stringContaining('errand start') };
  expect(await mcp.call('claude_request', { prompt: 'hi' })).toEqual(down);

  const { errand, api } = await spawnApiBot(scratch);
  const { jobId } = await mcp.call('claude_request', { prompt: 'hi' });
  expect(changes).toBe(1);
  expect(await mcp.tools()).not.toContain('codex_request');
  const slow = await api.reaches(await api.submit({ command: 'slow' }), 'running');
  const gate = scratch.gate();
  const waiting = mcp.call('claude_request', { prompt: `[say Before.] ${gate.wait} [say After.]` });
  await expect.poll(async () => (await api.get('/api/jobs')).jobs[0].id).not.toBe(slow.id);
  const [{ id }] = (await api.get('/api/jobs')).jobs;
  await expect.poll(() => mcp.call('llm_job_result', { jobId: id })).toMatchObject({ result: 'Before.' });

  await errand.stop('SIGKILL');
  expect(await mcp.call('llm_job_result', { jobId })).toEqual(down);
  await spawnApiBot(scratch);
  gate.open();
  expect(await waiting).toMatchObject({ result: 'After.' });
  await mcp.shows(slow.id, { status: 'orphaned' });
  const fresh = await connect(scratch);
  expect(await fresh.call('llm_job_result', { jobId })).toMatchObject({
    job: { status: 'completed' },
    result: 'Echo: hi',
  });
  expect(await fresh.call('claude_request', { prompt: 'hi' })).toMatchObject({ jobId, deduplicated: true });
});

test('the server ends with its input, even in the middle of a call, and the job goes on', async () => {
  const { bot, scratch } = await startApiBot();
  const gate = scratch.gate();
  const server = spawnErrand(scratch, {}, ['mcp']);
  const params = { name: 'claude_request', arguments: { prompt: gate.wait } };
  server.type(JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params }));
  await expect.poll(() => scratch.runs()).toHaveLength(1);
  server.child.stdin.end();
  expect(await server.exited).toBe(0);
  gate.open();
  await bot.reaches(bot.jobs()[0], 'done');
});
