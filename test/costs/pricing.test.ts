import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { formatUse } from '../../src/costs/format.js';
import { LIST_PRICES } from '../../src/costs/list-prices.js';
import { priceOf, priceUsage } from '../../src/costs/pricing.js';

const configWith = (settings = {}, env = {}) =>
  loadConfig({ cwd: '/nowhere', env: { HOME: '/nowhere', TZ: 'UTC', ...env }, settings });
const config = configWith();
const tokens = { input: 1000, output: 100, cache_read: 10_000, cache_write: 2000 };
const run = (model: string | null) => ({ agent: 'codex', model });

test.each([
  ['GPT-5.5', 'gpt-5.5'],
  ['openai/gpt-5.4-mini', 'gpt-5.4-mini'],
  ['gpt-6.2-astra-2026-11-17', 'gpt-6.2-astra'],
  ['models/gemini-2.5-flash-lite', 'gemini-2.5-flash-lite'],
  ['claude-haiku-4-5-20251001', 'claude-haiku-4-5'],
  ['claude-sonnet-4-5@20250929', 'claude-sonnet-4-5'],
  ['us.anthropic.claude-sonnet-4-5-20250929-v1:0', 'claude-sonnet-4-5'],
  ['claude-opus-5-5[1m]', 'claude-opus-5-5'],
])('%s is %s', (model, listed) => {
  expect(priceOf(config, model)).toBe(LIST_PRICES[listed]);
});

test.each([
  ...['gpt-5.5-pro', 'gpt-5.55', 'gpt-5-nano', 'gpt-6', 'my-gpt-5', 'openai/gpt-5:free', 'claude-opus-5-9'],
  ...['gemini-2.5-flash-image', 'opus', 'constructor', '__proto__', '', null],
])('%j takes no other model’s price', (model) => {
  expect(priceOf(config, model)).toBeNull();
});

test('configured prices come first, and the most exact of them', () => {
  const prices = { 'GPT-5.5': { input: 1, output: 2 }, 'azure/gpt-5.5': { input: 3, output: 4 } };
  const own = configWith({ prices });
  const inputs = ['gpt-5.5-2026-04-23', 'azure/gpt-5.5-2026-04-23', 'gpt-5'].map((name) => priceOf(own, name).input);
  expect(inputs).toEqual([1, 3, 1.25]);
});

test('each kind of token has its own price, and a stated cost stands', () => {
  const priced = (costUsd: number | null) => priceUsage(config, run('gpt-6.2-sol'), { costUsd, tokens, turns: 1 });
  expect(priced(null)).toMatchObject({ costUsd: 0.009, estimated: true });
  expect(priced(0.42)).toMatchObject({ costUsd: 0.42, estimated: false });
});

test("each model's tokens have its own price, and failing that the main model's", () => {
  const priced = (main: string | null, ...models: string[]) =>
    priceUsage(config, run(main), {
      costUsd: null,
      tokens,
      byModel: models.map((model) => ({ model, tokens })),
      turns: 1,
    });
  expect(priced(null, 'gpt-6.2-sol', 'gpt-6.1-terra')).toMatchObject({ costUsd: 0.0135, estimated: true });
  expect(priced('gpt-6.2-sol', 'gpt-6.2-sol', 'new')).toMatchObject({ costUsd: 0.018, estimated: true });
  expect(priced('new', 'gpt-6.1-terra', 'new')).toMatchObject({ costUsd: null, estimated: false });
});

test.each([null, 0])('an unknown model has no cost where the CLI states %j', (costUsd) => {
  expect(priceUsage(config, run('new'), { costUsd, tokens, turns: 1 })).toMatchObject({ costUsd: null, tokens });
});

test('dollars are notional without an API key', () => {
  const usage = { costUsd: 1, tokens, turns: 1 };
  expect(priceUsage(config, run(null), usage).notional).toBe(true);
  expect(priceUsage(configWith({}, { CODEX_API_KEY: 'key-of-a-test' }), run(null), usage).notional).toBe(false);
});

test.each([
  [{ cost_usd: 0.42 }, '$0.42 · 7 turns · 2m 13s'],
  [{ cost_usd: 0.0004, cost_estimated: true }, '~$0.0004 · 7 turns · 2m 13s'],
  [{ cost_usd: null }, '13.1K tokens, price unknown · 7 turns · 2m 13s'],
  [{ cost_usd: null, tokens: null }, '7 turns · 2m 13s'],
  [{ cost_usd: 2, state: { notional: true } }, '$2.00 · 7 turns · 2m 13s · notional cost (subscription)'],
])('a card shows %j as %s', (job, text) => {
  expect(formatUse({ tokens, turns: 7, duration_ms: 133_000, ...job } as never)).toBe(text);
});
