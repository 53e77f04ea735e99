import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startHttp } from '../../adapters/http/server.js';
import type { Bot } from '../../src/bot.js';
import type { Status } from '../../src/jobs/job.js';
import { type BotOptions, startTestBot } from './bot.js';
import { spawnErrand } from './bot-process.js';
import type { Scratch } from './scratch.js';

/** A client of the bot whose state folder this is, found as any client finds it. */
function apiOf(state: string) {
  const { url, token } = JSON.parse(readFileSync(join(state, 'api.json'), 'utf8')) as { url: string; token: string };
  const request = (path: string, init: RequestInit = {}) =>
    fetch(url + path, { ...init, headers: { Authorization: `Bearer ${token}`, ...init.headers } });
  /** A body that is not text is sent as JSON. */
  const call = async (method: string, path: string, body?: unknown, headers: Record<string, string> = {}) => {
    const response = await request(path, {
      method,
      headers,
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text && JSON.parse(text) };
  };
  const get = async (path: string) => (await call('GET', path)).body;
  return {
    url,
    token,
    request,
    call,
    get,
    async submit(body: unknown) {
      const reply = await call('POST', '/api/jobs', body);
      expect(reply).toMatchObject({ status: 202 });
      return reply.body;
    },
    async reaches({ id }: { id: string }, status: Status) {
      await expect.poll(() => get(`/api/jobs/${id}`)).toMatchObject({ status });
      return get(`/api/jobs/${id}`);
    },
  };
}

/** Puts the HTTP server in front of a bot in this process. It is stopped when the test ends, before the bot. */
export async function serve(bot: Bot) {
  const { http, home } = bot.core.config;
  const server = await startHttp(bot, { ...http, token: http.token ?? 'token-of-the-test' });
  onTestFinished(() => server.stop());
  return { ...apiOf(home), stop: server.stop };
}

export async function startApiBot(options: BotOptions = {}) {
  const bot = await startTestBot(options);
  return { bot, api: await serve(bot), scratch: bot.scratch };
}

/** The built bot as a process, once it listens. */
export async function spawnApiBot(scratch: Scratch, env: Record<string, string> = {}) {
  const errand = spawnErrand(scratch, env, ['start', '--no-terminal']);
  await errand.prints('The HTTP API is at', 'stderr');
  return { errand, api: apiOf(scratch.state) };
}

/** The server-sent events of a response, as they arrive. */
export async function* eventsOf(response: Response) {
  let text = '';
  for await (const piece of response.body.pipeThrough(new TextDecoderStream())) {
    const blocks = (text + piece).split('\n\n');
    text = blocks.pop();
    for (const block of blocks) {
      const field = (name: string) => new RegExp(`(?:^|\n)${name}: ([^\n]*)`).exec(block)?.[1];
      if (field('event')) yield { event: field('event'), id: field('id'), data: JSON.parse(field('data')) };
    }
  }
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}
