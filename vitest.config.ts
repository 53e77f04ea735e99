import { defineConfig } from 'vitest/config';

// Tests wait for a state, so these bounds only decide how long a broken one takes to fail.
const patience = { testTimeout: 60_000, hookTimeout: 60_000, expect: { poll: { timeout: 30_000, interval: 20 } } };

// A bot that runs from the sources has no built launcher, and does without.
const common = { ...patience, execArgv: ['--disable-warning=ERRAND_LAUNCHER'] };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: { ...common, name: 'quick', include: ['test/**/*.test.ts'], exclude: ['test/full', '**/node_modules'] },
      },
      { test: { ...common, name: 'full', include: ['test/full/**/*.test.ts'], testTimeout: 180_000 } },
    ],
  },
});
