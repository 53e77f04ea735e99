import { expect, test } from 'vitest';
import { jsonLines, printing } from '../agents/replay.js';
import { after, forkOf, workbench } from './workbench.js';

const ORIGINAL = { sessionId: '99999999-2222-4333-8444-555555555555', meter: null };

test('a fork is a new session that pays only for itself', async () => {
  const { ask, standInRuns } = workbench();
  const first = await ask('[cost 2] [say one]').outcome;
  const fork = await ask('[cost 0.5] [say two]', forkOf(first)).outcome;
  expect(fork).toMatchObject({ reason: 'success', usage: { costUsd: 0.5 }, meter: { cost: 2.5 } });
  expect(fork.sessionId).not.toBe(first.sessionId);
  expect(standInRuns()[1]).toMatchObject({ forkedFrom: first.sessionId, session: fork.sessionId });
  expect((await ask('[cost 1] [say three]', after(first)).outcome).meter.cost).toBe(3);
});

test.each([
  ['has lost the original', () => workbench(), true],
  ['is missing', () => workbench({ command: 'no-such-cli' }), false],
  ['dies at once', () => printing('claude', '', 'exit 1'), false],
  [
    'goes on with the original',
    () => printing('claude', jsonLines({ type: 'system', subtype: 'init', session_id: ORIGINAL.sessionId })),
    false,
  ],
])('a fork whose CLI %s has no session', async (_, bench, sessionLost) => {
  const run = bench().ask('Hi', forkOf(ORIGINAL));
  expect(await run.outcome).toMatchObject({ reason: 'error', sessionId: null, sessionLost });
  expect(run.last('session')).toBeUndefined();
});
