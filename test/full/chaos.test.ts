import { expect, test } from 'vitest';
import { runChaos } from '../resilience/chaos.js';

const seed = Number(process.env.CHAOS_SEED ?? 1);

test(`200 requests survive 25 kills and unreliable platforms (seed ${seed})`, { timeout: 600_000 }, async () => {
  const jobs = await runChaos({ seed, requests: 200, kills: 25 });
  // The run proves little unless the kills met work of every kind.
  expect(jobs.map((job) => job.exit_reason)).toEqual(
    expect.arrayContaining(['success', 'error', 'orphaned', 'cancelled']),
  );
  expect(jobs.some((job) => JSON.parse(job.state).crashRecoveries > 0)).toBe(true);
});
