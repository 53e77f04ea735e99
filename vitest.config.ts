import { defineConfig } from 'vitest/config';

// Tests wait for a state, so these bounds only decide how long a broken one takes to fail.
const patience = { testTimeout: 60_000, hookTimeout: 60_000, expect: { poll: { timeout: 30_000, interval: 20 } } };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: { ...patience, name: 'quick', include: ['test/**/*.test.ts'], exclude: ['test/full', '**/node_modules'] },
      },
      { test: { ...patience, name: 'full', include: ['test/full/**/*.test.ts'], testTimeout: 180_000 } },
    ],
  },
});
