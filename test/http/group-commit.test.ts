import { expect, test, vi } from 'vitest';
import { groupCommits } from '../../adapters/http/group-commit.js';
import { once } from '../../src/outside/once.js';
import { submitRequest } from '../../src/outside/operations.js';
import { startTestBot } from '../support/bot.js';
import { startApiBot } from '../support/http.js';

async function start() {
  const { core } = await startTestBot({ settings: { concurrency: 0 } });
  const commit = groupCommits(core.store);
  const announced = [];
  core.events.on('job:created', ({ prompt }) => announced.push(prompt));
  return {
    core,
    commit,
    announced,
    make: (prompt) => submitRequest(core, { prompt }, 'manual'),
    stored: () => core.store.jobs.unfinished().map(({ prompt }) => prompt),
  };
}

test('requests that arrive together wait for the disk once, and each gets its own result', async () => {
  const { core, commit, make, stored } = await start();
  const durably = vi.spyOn(core.store, 'durably');
  const jobs = await Promise.all(['a', 'b', 'c'].map((prompt) => commit(() => make(prompt))));
  expect(jobs.map(({ prompt }) => prompt)).toEqual(['a', 'b', 'c']);
  expect(stored()).toEqual(['a', 'b', 'c']);
  expect(durably).toHaveBeenCalledOnce();
});

test('one that fails leaves nothing behind, and the others are stored and announced once', async () => {
  const { core, commit, make, stored, announced } = await start();
  const failing = () => {
    make('b');
    throw new Error('Refused');
  };
  const works = [() => make('a'), failing, () => make('c')];
  const results = await Promise.allSettled(works.map((work) => commit(() => once(core, null, work))));
  expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  expect(stored()).toEqual(['a', 'c']);
  expect(announced).toEqual(['a', 'c']);
});

test('work that must reach the disk is refused inside a transaction that does not wait for it', async () => {
  const { core, make, stored } = await start();
  expect(() => core.store.transaction(() => core.store.durably(() => make('a')))).toThrow(/inside a transaction/);
  expect(stored()).toEqual([]);
});

test.each([
  ['/api/jobs', { prompt: 'tidy up' }],
  ['/api/commands', { text: 'tidy up' }],
  ['/api/cli/commands', { words: ['ask', 'tidy up'] }],
  ['/api/mcp/requests', { agent: 'claude', prompt: 'tidy up' }],
  ['/api/web/jobs', { prompt: 'tidy up' }],
])('a job from %s is on the disk before it is accepted', async (path, body) => {
  const { bot, api } = await startApiBot({ settings: { concurrency: 0 } });
  const durably = vi.spyOn(bot.core.store, 'durably');
  const wasSynced = [];
  bot.core.changes.on('job', () => wasSynced.push(durably.mock.results.some(({ type }) => type === 'incomplete')));
  await api.call('POST', path, body);
  expect(wasSynced[0]).toBe(true);
});
