import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readLimit } from '../../src/agents/limits/read-limit.js';

describe.each(['notices', 'reported'])('%s.json', (name) => {
  const notices = JSON.parse(readFileSync(new URL(`../fixtures/limit-notices/${name}.json`, import.meta.url), 'utf8'));

  test.each(notices)('$kind: $text', ({ text, now, hostZone, kind, resetAt }) => {
    expect(readLimit(text, { now: new Date(now), zone: hostZone })).toStrictEqual({
      kind,
      resetAt: resetAt && new Date(resetAt),
    });
  });
});
