import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/clock.js';
import { createScratch, STAND_IN } from '../support/scratch.js';
import { startMcpBot } from './connect.js';

/** Each run reports 1,000 tokens of input, and 3,000 read from the cache. */
function startCachingBot(mcp = {}) {
  const scratch = createScratch();
  const agent = join(scratch.root, 'caching.mjs');
  writeFileSync(
    agent,
    readFileSync(STAND_IN, 'utf8').replace('cacheReadInputTokens: 0', 'cacheReadInputTokens: 3000 * runs'),
  );
  const prices = { priced: { input: 10, output: 50, cache_read: 1, cache_write: 12.5 } };
  return startMcpBot({ scratch, settings: { agents: { claude: { command: ['node', agent] } }, prices, mcp } });
}

test('the resources add up the cache tokens, and hold no prompt', async () => {
  const { bot, scratch, mcp } = await startCachingBot();
  expect((await mcp.client.listResources()).resources).toMatchObject([{ uri: 'cache_state://global' }]);
  expect((await mcp.client.listResourceTemplates()).resourceTemplates).toHaveLength(2);
  expect(await mcp.read('cache_state://global')).toMatchObject({ runs: 0, hitRate: 0, perAgent: {} });

  const ask = (task: string, model = 'priced') =>
    mcp.call('claude_request', { model, promptParts: { task, context: 'CONTEXT', tools: 'TOOLS', system: 'SYSTEM' } });
  const { prefixHash, sessionId } = await ask('one');
  expect((await ask('two')).prefixHash).toBe(prefixHash);
  expect(scratch.runs()[1].prompt).toBe('SYSTEM\n\nTOOLS\n\nCONTEXT\n\ntwo');
  const unpriced = await mcp.call('claude_request', { prompt: 'three', model: 'unheard-of' });

  const all = { runs: 3, hitRate: 0.75, cacheReadTokens: 9_000, estimatedSavingsUsd: 0.054, unpricedTokens: 3_000 };
  const states = await Promise.all(
    ['global', `prefix/${prefixHash}`, `session/${sessionId}`, `session/${unpriced.sessionId}`].map((path) =>
      mcp.read(`cache_state://${path}`),
    ),
  );
  expect(states).toMatchObject([
    { ...all, perAgent: { claude: all } },
    { runs: 2, hits: 2, cacheReadTokens: 6_000 },
    { runs: 1, estimatedSavingsUsd: 0.027 },
    { runs: 1, estimatedSavingsUsd: null },
  ]);
  expect(states[2].ttlRemainingMs).toBeGreaterThan(4 * MINUTE);
  expect(JSON.stringify(states)).not.toMatch(/SYSTEM|CONTEXT|three/);

  bot.clock.jumpTo(bot.clock.now() + DAY);
  expect(await mcp.read('cache-state://global')).toMatchObject({ runs: 0 });
  expect(await mcp.read(`cache_state://session/${sessionId}`)).toMatchObject({ runs: 1, ttlRemainingMs: 0 });
  await expect(mcp.read('cache_state://everything')).rejects.toThrow('Choose from');
});

test.each([
  [{ warn_on_cache_expiry: true }, 5 * MINUTE - 25 * SECOND, true],
  [{ warn_on_cache_expiry: true }, 4 * MINUTE, false],
  [{ warn_on_cache_expiry: true }, 6 * MINUTE, false],
  [{ warn_on_cache_expiry: true, cache_ttl: '1h' }, HOUR - 25 * SECOND, true],
  [{}, 5 * MINUTE - 25 * SECOND, false],
])('with %j, continuing after %i ms warns: %s', async (settings, pause, warns) => {
  const { bot, mcp } = await startCachingBot(settings);
  const { sessionId } = await mcp.call('claude_request', { prompt: 'one' });
  bot.clock.jumpTo(bot.clock.now() + pause);
  const { warnings } = await mcp.call('claude_request', { prompt: 'two', sessionId });
  expect(warnings).toMatchObject(warns ? [{ code: 'cache_ttl_expiring_soon' }] : []);
});
