import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export type Cli = 'claude' | 'gemini' | 'codex';

/** What the model does with one request. `shell`, `read` and `write` become each CLI's own tool. */
export type Reply =
  | { say: string }
  | { shell: string }
  | { read: string }
  | { write: string; content: string }
  | { tool: string; input: object }
  /** A usage limit that resets at this time, in epoch seconds. Claude Code heeds it only on a subscription. */
  | { limitUntil: number }
  | { status: number; message: string }
  | { hang: true };

export interface ModelRequest {
  cli: Cli;
  /** The whole request, as JSON. */
  body: string;
  /** Each piece of text that was sent as the user's, oldest first. */
  userTexts: string[];
}

type Step = Reply | ((request: ModelRequest) => Reply);

/** The answer to Gemini's question of which model to use. */
const CHOICE_OF_FLASH = JSON.stringify({
  complexity_reasoning: 'x',
  complexity_score: 1,
  reasoning: 'x',
  model_choice: 'flash',
});

/** What every reply uses. */
export const TOKENS_PER_REPLY = { input: 1000, output: 50, cache_read: 200, cache_write: 0 };

/** The model APIs of the three CLIs on one loopback port. Once its script runs out, the model says "Done." */
export async function startModelServer() {
  const script: Step[] = [];
  const requests: ModelRequest[] = [];
  const served = { replies: 0, tokens: { input: 0, output: 0, cache_read: 0, cache_write: 0 } };

  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => '');
    const cli = (Object.keys(APIS) as Cli[]).find((name) => APIS[name].path.test(request.url ?? ''));
    if (request.url?.endsWith(':generateContent'))
      return json(response, 200, gemini.events({ say: CHOICE_OF_FLASH })[0]);
    if (!cli || !body) return json(response, 404, { error: { message: 'Not found' } });
    const api = APIS[cli];
    const received = { cli, body, userTexts: api.userTexts(JSON.parse(body)) };
    requests.push(received);

    const step = script.shift() ?? { say: 'Done.' };
    const reply = typeof step === 'function' ? step(received) : step;
    if ('hang' in reply) return;
    if ('limitUntil' in reply) return api.limit(response, reply.limitUntil);
    if ('status' in reply) {
      return json(response, reply.status, { type: 'error', error: { code: reply.status, message: reply.message } });
    }
    served.replies++;
    for (const [kind, count] of Object.entries(TOKENS_PER_REPLY)) served.tokens[kind] += count;
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    for (const event of api.events('say' in reply ? reply : toolCall(api, reply), JSON.parse(body).model)) {
      response.write(`${'type' in event ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`);
    }
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    served,
    /** Queues replies, one for each request to come. */
    script: (...replies: Step[]) => void script.push(...replies),
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

/** A new folder under `.scratch/`, for the caller to remove. Codex objects to a home in /tmp, and may always write there. */
export function scratchFolder(): string {
  mkdirSync(join(ROOT, '.scratch'), { recursive: true });
  return mkdtempSync(join(ROOT, '.scratch', 'cli-'));
}

/** The pinned CLI, with a home and a whole environment that lead it to `server` and nowhere else. */
export function pinnedCli(cli: Cli, server: { url: string }, home = scratchFolder()) {
  const { env, files, model } = APIS[cli].setUp(server.url);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(home, name)), { recursive: true });
    writeFileSync(join(home, name), content);
  }
  const PATH = join(home, 'bin');
  mkdirSync(PATH, { recursive: true });
  // Node's own folder may hold this machine's agents, so only Node is lent.
  writeFileSync(join(PATH, 'node'), `#!/bin/sh\nexec '${process.execPath}' "$@"\n`, { mode: 0o755 });
  return {
    command: join(ROOT, 'test/real-clis/node_modules/.bin', cli),
    home,
    model,
    env: { PATH: `${PATH}:/usr/bin:/bin`, HOME: home, ...env } as Record<string, string>,
  };
}

function toolCall(api, reply) {
  if ('shell' in reply) return api.shell(reply.shell);
  if ('read' in reply) return api.read(reply.read);
  return 'write' in reply ? api.write(reply.write, reply.content) : reply;
}

function json(response: ServerResponse, status: number, body: object, headers = {}) {
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
}

const textsOf = (messages, key: string): string[] =>
  messages
    .filter((message) => message.role === 'user')
    .flatMap((message) =>
      typeof message[key] === 'string' ? message[key] : message[key].flatMap((part) => part.text ?? []),
    );

const { input, output, cache_read: cached } = TOKENS_PER_REPLY;

const claude = {
  path: /^\/v1\/messages(\?|$)/,
  userTexts: (body) => textsOf(body.messages, 'content'),
  shell: (command) => ({ tool: 'Bash', input: { command } }),
  read: (file_path) => ({ tool: 'Read', input: { file_path } }),
  write: (file_path, content) => ({ tool: 'Write', input: { file_path, content } }),
  events(reply, model) {
    const usage = { input_tokens: input, cache_read_input_tokens: cached, output_tokens: 1 };
    const [block, delta] = reply.tool
      ? [
          { type: 'tool_use', id: `toolu_${randomUUID()}`, name: reply.tool, input: {} },
          { type: 'input_json_delta', partial_json: JSON.stringify(reply.input) },
        ]
      : [
          { type: 'text', text: '' },
          { type: 'text_delta', text: reply.say },
        ];
    return [
      {
        type: 'message_start',
        message: { id: `msg_${randomUUID()}`, type: 'message', role: 'assistant', model, content: [], usage },
      },
      { type: 'content_block_start', index: 0, content_block: block },
      { type: 'content_block_delta', index: 0, delta },
      { type: 'content_block_stop', index: 0 },
      {
        type: 'message_delta',
        delta: { stop_reason: reply.tool ? 'tool_use' : 'end_turn' },
        usage: { output_tokens: output },
      },
      { type: 'message_stop' },
    ];
  },
  limit: (response, until) =>
    json(
      response,
      429,
      { type: 'error', error: { type: 'rate_limit_error', message: 'Usage limit reached.' } },
      {
        'anthropic-ratelimit-unified-status': 'rejected',
        'anthropic-ratelimit-unified-reset': until,
        'anthropic-ratelimit-unified-representative-claim': 'five_hour',
      },
    ),
  setUp: (url) => ({
    model: null,
    files: {},
    env: {
      ANTHROPIC_BASE_URL: url,
      CLAUDE_CODE_OAUTH_TOKEN: 'dummy',
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      DISABLE_AUTOUPDATER: '1',
      DISABLE_TELEMETRY: '1',
    },
  }),
};

const gemini = {
  path: /:streamGenerateContent/,
  userTexts: (body) => textsOf(body.contents, 'parts'),
  shell: (command) => ({ tool: 'run_shell_command', input: { command } }),
  read: (file_path) => ({ tool: 'read_file', input: { file_path } }),
  write: (file_path, content) => ({ tool: 'write_file', input: { file_path, content } }),
  events(reply) {
    const part = reply.tool ? { functionCall: { name: reply.tool, args: reply.input } } : { text: reply.say };
    const usageMetadata = {
      promptTokenCount: input + cached,
      cachedContentTokenCount: cached,
      candidatesTokenCount: output,
      totalTokenCount: input + cached + output,
    };
    return [{ candidates: [{ content: { role: 'model', parts: [part] }, finishReason: 'STOP' }], usageMetadata }];
  },
  limit(response, until) {
    const seconds = Math.max(1, Math.round(until - Date.now() / 1000));
    const message = `You have exhausted your capacity on this model. Your quota will reset after ${seconds}s.`;
    const reason = { reason: 'QUOTA_EXHAUSTED', domain: 'cloudcode-pa.googleapis.com' };
    const details = [{ '@type': 'type.googleapis.com/google.rpc.ErrorInfo', ...reason }];
    json(response, 429, { error: { code: 429, status: 'RESOURCE_EXHAUSTED', message, details } });
  },
  setUp: (url) => ({
    // With no model named, Gemini first asks another model which one to use.
    model: 'gemini-2.5-pro',
    files: {
      '.gemini/settings.json': JSON.stringify({
        security: { auth: { selectedType: 'gemini-api-key' } },
        general: { enableAutoUpdate: false },
        privacy: { usageStatisticsEnabled: false },
      }),
    },
    env: { GOOGLE_GEMINI_BASE_URL: url, GEMINI_API_KEY: 'dummy' },
  }),
};

const codex = {
  path: /^\/v1\/responses$/,
  userTexts: (body) => textsOf(body.input, 'content'),
  shell: (cmd) => ({ tool: 'exec_command', input: { cmd, yield_time_ms: 30_000 } }),
  read: (path) => codex.shell(`cat '${path}'`),
  write: (path, content) =>
    codex.shell(`apply_patch <<'EOF'\n*** Begin Patch\n*** Add File: ${path}\n+${content}\n*** End Patch\nEOF`),
  events(reply) {
    const id = `resp_${randomUUID()}`;
    const item = reply.tool
      ? {
          type: 'function_call',
          call_id: `call_${randomUUID()}`,
          name: reply.tool,
          arguments: JSON.stringify(reply.input),
        }
      : { type: 'message', role: 'assistant', content: [{ type: 'output_text', text: reply.say }] };
    const usage = {
      input_tokens: input + cached,
      input_tokens_details: { cached_tokens: cached },
      output_tokens: output,
      total_tokens: input + cached + output,
    };
    return [
      { type: 'response.created', response: { id } },
      { type: 'response.output_item.done', item },
      { type: 'response.completed', response: { id, usage } },
    ];
  },
  limit: (response, until) =>
    json(response, 429, { error: { type: 'usage_limit_reached', plan_type: 'plus', resets_at: until } }),
  setUp: (url) => ({
    model: null,
    files: {
      '.codex/config.toml': [
        'model_provider = "mock"',
        'check_for_update_on_startup = false',
        'analytics = { enabled = false }',
        'features = { plugins = false, apps = false }',
        `model_providers.mock = { name = "mock", base_url = "${url}/v1", wire_api = "responses", env_key = "CODEX_API_KEY" }`,
        '',
      ].join('\n'),
    },
    env: { CODEX_API_KEY: 'dummy' },
  }),
};

const APIS = { claude, gemini, codex };
