import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HOUR } from '../../src/clock.js';
import { iso } from '../../src/jobs/job.js';
import { submitRequest } from '../../src/outside/operations.js';
import { startTestBot } from '../support/bot.js';

const time = fc.integer({ min: 0, max: 24 }).map((quarters) => iso(Date.UTC(2030, 0, 1, 21) + (quarters * HOUR) / 4));
const traits = {
  status: fc.constantFrom('done', 'failed'),
  agent: fc.constantFrom('claude', 'codex'),
  project: fc.constantFrom('app', 'docs'),
};

test('the pages of a filter hold exactly the jobs that match, newest first, however the clock has jumped', async () => {
  const { core } = await startTestBot({ settings: { concurrency: 0 } });
  const { jobs, retention } = core.store;
  const model = jobs.require(submitRequest(core, { prompt: 'Hello' }, 'manual').id);
  retention.deleteJob(model.id);

  const histories = fc.array(fc.record({ ...traits, created_at: time }), { maxLength: 30, size: 'max' });
  const filters = fc.record({ ...traits, since: time, until: time }, { requiredKeys: [] });
  const property = fc.property(histories, filters, (history, filter) => {
    const stored = history.map((job, index) => ({ ...model, ...job, id: `job-2030-01-01-${100_000 + index}` }));
    for (const job of stored) jobs.insert(job);
    const listed = [];
    for (let cursor: number | null | undefined; cursor !== null; ) {
      const page = jobs.page({ ...filter, cursor, limit: 3 });
      listed.push(...page.jobs);
      cursor = page.next;
    }
    for (const { id } of stored) retention.deleteJob(id);

    const { since = '', until = 'z', ...exact } = filter;
    const matching = stored
      .filter(({ created_at }) => created_at >= since && created_at < until)
      .filter((job) => Object.entries(exact).every(([key, value]) => job[key] === value));
    expect(listed).toEqual(matching.reverse());
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
