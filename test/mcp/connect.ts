import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, onTestFinished } from 'vitest';
import type { BotOptions } from '../support/bot.js';
import { ERRAND } from '../support/bot-process.js';
import { startApiBot } from '../support/http.js';
import type { Scratch } from '../support/scratch.js';

/** The SDK's client on the built `errand mcp`. The test fails if anything but the protocol is printed. */
export async function connect(scratch: Scratch, env: Record<string, string> = {}, args = ['mcp']) {
  const client = new Client({ name: 'test', version: '1' });
  const faults: Error[] = [];
  client.onerror = (error) => faults.push(error);
  const server = {
    command: process.execPath,
    args: [ERRAND, ...args],
    cwd: scratch.root,
    env: { ...scratch.env, ...env },
  };
  await client.connect(new StdioClientTransport(server));
  onTestFinished(async () => {
    await client.close();
    expect(faults).toEqual([]);
  });
  const raw = (name: string, input = {}) => client.callTool({ name, arguments: input });
  const call = async (name: string, input = {}) => (await raw(name, input)).structuredContent;
  return {
    client,
    raw,
    call,
    tools: async () => (await client.listTools()).tools.map(({ name }) => name),
    read: async (uri: string) => JSON.parse((await client.readResource({ uri })).contents[0].text),
    shows: (jobId: string, job: object) => expect.poll(() => call('llm_job_status', { jobId })).toMatchObject({ job }),
  };
}

export async function startMcpBot(options: BotOptions = {}) {
  const started = await startApiBot(options);
  return { ...started, mcp: await connect(started.scratch) };
}
