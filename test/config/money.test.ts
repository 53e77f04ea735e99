import { describe, expect, test } from 'vitest';
import { machine, withYaml } from './machine.js';

const NONE = { daily: null, monthly: null };

describe('budgets', () => {
  test('there are none by default', () => {
    const general = { overall: NONE, perUser: NONE, perProject: NONE, perChannel: NONE, perJob: null };
    expect(machine().load().budgets).toEqual({ ...general, users: {}, projects: {}, channels: {} });
  });

  test('each key sets its own cap, and ids keep their case and their digits', () => {
    const { budgets } = withYaml(`
budgets:
  daily: 1
  monthly: 2
  per_user_daily: 3
  per_user_monthly: 4
  per_project_daily: 5
  per_project_monthly: 6
  per_channel_daily: 7
  per_channel_monthly: 8
  per_job: 9
  users:
    U1: { daily: 10, monthly: null }
    1234567890123456788: { daily: 11 }
    1234567890123456789: { daily: 0 }
  projects: { App: { monthly: 12 } }
  channels:
    # dev: the busy one
    C1: { daily: 13 }
    #C2: { daily: 14 }`).load();
    expect(budgets).toEqual({
      overall: { daily: 1, monthly: 2 },
      perUser: { daily: 3, monthly: 4 },
      perProject: { daily: 5, monthly: 6 },
      perChannel: { daily: 7, monthly: 8 },
      perJob: 9,
      users: {
        U1: { daily: 10, monthly: null },
        '1234567890123456788': { daily: 11, monthly: null },
        '1234567890123456789': { daily: 0, monthly: null },
      },
      projects: { app: { daily: null, monthly: 12 } },
      channels: { C1: { daily: 13, monthly: null } },
    });
    expect(budgets.users.constructor).toBeUndefined();
  });

  test.each([
    ['$50', 50],
    ['50 USD', 50],
    ['US$ 2.50', 2.5],
    ['"1,000"', 1000],
    ['$1,234.50', 1234.5],
    ['0.005', 0.005],
  ])('%s is %d', (text, dollars) => {
    expect(withYaml(`budgets:\n  daily: ${text}`).load().budgets.overall.daily).toBe(dollars);
  });
});

test('prices are under the model in lower case, and the cache costs what input does unless it is given', () => {
  const { prices } = withYaml(`
prices:
  Vendor/Model-1.5:free: { input: $1.250, output: 10 }
  "opus[1m]": { input: 5, output: 25, cache_read: 0, cache_write: 6.25 }`).load();
  expect(prices).toEqual({
    'vendor/model-1.5:free': { input: 1.25, output: 10, cache_read: 1.25, cache_write: 1.25 },
    'opus[1m]': { input: 5, output: 25, cache_read: 0, cache_write: 6.25 },
  });
});

const NINE = { hour: 9, minute: 0 };

test.each([
  ['', NINE, { ...NINE, weekday: 1 }],
  ['off', null, null],
  ['{ daily: false, weekly: on }', null, { ...NINE, weekday: 1 }],
  ['{ daily: 17:30, weekly: off }', { hour: 17, minute: 30 }, null],
  ['{ daily: 12am, weekly: Sun at 12:15 PM }', { hour: 0, minute: 0 }, { hour: 12, minute: 15, weekday: 7 }],
])('digests: %s', (text, daily, weekly) => {
  expect(withYaml(`digests: ${text}`).load().digests).toEqual({ daily, weekly });
});

test.each([
  ['budgets: { daily: 1.000 }', /two ways. Write 1000 or 1.00\./],
  ['budgets: { daily: "2,50" }', /Write US dollars/],
  ['budgets: { daily: €50 }', /Write US dollars/],
  ['budgets: { daily: -5 }', /Write US dollars/],
  ['budgets: { daily: 1,000 }', /a comma ends a value/],
  ['budgets: { per_job: 0 }', /No job could run/],
  ['budgets: { users: { U1: { daily: none } } }', /leave the key out/],
  ['budgets: { users: { "@sam": { daily: 1 } } }', /Copy member ID/],
  ['budgets: { projects: { ap: { daily: 1 } } }', /Did you mean app\?/],
  ['budgets: { channels: { "#dev": { daily: 1 } } }', /Copy Channel ID/],
  ['budgets: { channels: { dev: { daily: 1 } } }', /Copy Channel ID/],
  ['budgets:\n  channels:\n    #dev: { daily: 1 }', /:3: channels: An unquoted #.*Copy Channel ID/],
  ['prices: { m: { input: 1 } }', /prices.m.output: Write US dollars/],
  ['prices: { m: { input: "1,250", output: 1 } }', /two ways/],
  ['digests: { daily: 1 }', /digests.daily: "1" is not valid/],
  ['digests: { daily: "24:00" }', /such as "09:00", or off/],
  ['digests: { weekly: "09:00" }', /such as "monday 09:00"/],
  ['digests: { dayly: off }', /Did you mean daily\?/],
])('%j is refused', (text, message) => {
  expect(withYaml(text).problems()).toEqual([expect.stringMatching(message)]);
});
