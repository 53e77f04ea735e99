import { mkdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/clock.js';
import { loadConfig } from '../../src/config/load.js';
import { childEnv } from '../../src/executor/child-env.js';
import { createScratch } from '../support/scratch.js';
import { machine, withYaml } from './machine.js';

test('the defaults of HTTP and MCP', () => {
  expect(machine().load()).toMatchObject({
    http: { host: '127.0.0.1', port: 7575, token: null, publicUrl: null },
    mcp: { dedupeWindowMs: 60 * MINUTE, cacheTtlMs: 5 * MINUTE, warnOnCacheExpiry: false, syncDeadlineMs: 45_000 },
  });
});

test('each can be changed, to 0 too', () => {
  const config = withYaml('mcp: { dedupe_window: 0, cache_ttl: 1h, warn_on_cache_expiry: yes }').load({
    ERRAND_HOST: '[::1]',
    ERRAND_PORT: '0',
    ERRAND_API_TOKEN: ' the-api-token ',
    ERRAND_URL: 'https://Example.com/errand/',
    SYNC_DEADLINE_MS: '0',
  });
  expect(config).toMatchObject({
    http: { host: '::1', port: 0, token: 'the-api-token', publicUrl: 'https://example.com/errand' },
    mcp: { dedupeWindowMs: 0, cacheTtlMs: 60 * MINUTE, warnOnCacheExpiry: true, syncDeadlineMs: 0 },
    secrets: ['the-api-token'],
  });
});

test.each([
  [{ ERRAND_HOST: 'localhost:7575' }, /host name or an IP address alone/],
  [{ ERRAND_HOST: '127.0.0' }, /host name or an IP address alone/],
  [{ ERRAND_PORT: '65536' }, /from 1 to 65535/],
  [{ ERRAND_API_TOKEN: 'two words' }, /no spaces/],
  [{ ERRAND_URL: 'example.com' }, /not a URL/],
  [{ ERRAND_URL: 'https://example.com/?a=b' }, /address alone/],
  [{ SYNC_DEADLINE_MS: '45s' }, /milliseconds/],
])('%o is refused', (env, message) => {
  expect(machine().problems(env)).toEqual([expect.stringMatching(message)]);
});

describe('webhooks', () => {
  const env = { HOOK: 'the-signing-secret' };

  test('one with a request comes in, and one with a url goes out', () => {
    const config = withYaml(`
webhooks:
  CI: { secret_env: HOOK, request: "Why {run.url}?", filter: { run.ok: false, run.tag: ["a, b", 1.10] } }
  any: { secret_env: HOOK, request: hi }
  all: { secret_env: HOOK, url: "http://127.0.0.1:1/" }
  bad: { secret_env: HOOK, url: "http://127.0.0.1:1/", on: Failed }`).load(env);
    const secret = env.HOOK;
    expect(config.incomingHooks).toEqual({
      ci: {
        name: 'ci',
        secret,
        request: 'Why {run.url}?',
        filter: { 'run.ok': ['false'], 'run.tag': ['a, b', '1.10'] },
      },
      any: { name: 'any', secret, request: 'hi', filter: {} },
    });
    expect(config.outgoingHooks).toEqual({
      all: { name: 'all', secret, url: 'http://127.0.0.1:1/', on: ['done', 'failed', 'cancelled'] },
      bad: { name: 'bad', secret, url: 'http://127.0.0.1:1/', on: ['failed'] },
    });
  });

  test("a secret is masked and kept from children, even under a vendor's name", () => {
    const { load } = withYaml('webhooks: { ci: { secret_env: CLAUDE_HOOK, request: hi } }');
    const config = load({ CLAUDE_HOOK: env.HOOK, CLAUDE_OTHER: 'x' });
    expect(config.secrets).toEqual([env.HOOK]);
    expect(Object.keys(childEnv(config.env, config.agents.claude.env, /^CLAUDE_/))).toEqual([
      'HOME',
      'PATH',
      'CLAUDE_OTHER',
    ]);
  });

  test.each(['s3cr3t', 's3cr3t-value'])('%s, written in place of its name, is not echoed', (secret) => {
    const problems = withYaml(`webhooks: { a: { secret_env: ${secret}, request: hi } }`).problems();
    expect(problems).toEqual([expect.stringContaining('Name the variable')]);
    expect(problems[0]).not.toContain('s3cr3t');
  });

  test.each([
    ['request: hi', /webhooks.a.secret_env: Name the variable/],
    ['secret_env: CI_SECRET, request: hi', /CI_SECRET is not set/],
    ['secret_env: ERRAND_API_TOKEN, request: hi', /a secret of its own/],
    ['secret_env: HOOK', /either request/],
    ['secret_env: HOOK, request: hi, url: "http://127.0.0.1:1/"', /either request/],
    ['secret_env: HOOK, request: hi, on: done', /use filter/],
    ['secret_env: HOOK, request: hi, filter: { run: { ok: no } }', /dotted path/],
    ['secret_env: HOOK, url: "http://127.0.0.1:1/", filter: { a: b }', /use on/],
    ['secret_env: HOOK, url: "http://127.0.0.1:1/", on: [canceled]', /Did you mean cancelled\?/],
    ['secret_env: HOOK, url: example.com', /not a URL/],
  ])('{ %s } is refused', (text, message) => {
    expect(withYaml(`webhooks: { a: { ${text} } }`).problems(env)).toEqual([expect.stringMatching(message)]);
  });

  test('a job cannot be handed the secret', () => {
    const text = 'webhooks: { a: { secret_env: HOOK, request: hi } }\ncommands: { b: { run: [env], env: [HOOK] } }';
    expect(withYaml(text).problems(env)).toEqual([expect.stringMatching(/:2: commands.b.env: HOOK is a webhook's/)]);
  });
});

test("a project's own Redis is not used for jobs where Errand has a .env of its own", () => {
  const scratch = createScratch();
  const redisUrl = () => loadConfig({ cwd: scratch.root, env: scratch.env }).redisUrl;
  scratch.file('.env', 'REDIS_URL=redis://127.0.0.1:1/0');
  expect(redisUrl()).toBe('redis://127.0.0.1:1/0');
  mkdirSync(scratch.state);
  scratch.file('home/.errand/.env', 'ERRAND_ALLOW=U1');
  expect(redisUrl()).toBeNull();
  scratch.file('home/.errand/.env', 'REDIS_URL=redis://127.0.0.1:2/0');
  expect(redisUrl()).toBe('redis://127.0.0.1:2/0');
});
