import { test } from 'vitest';
import { runChaos } from './chaos.js';

test('30 requests survive 4 kills and unreliable platforms', { timeout: 150_000 }, async () => {
  await runChaos({ seed: 1, requests: 30, kills: 4 });
});
