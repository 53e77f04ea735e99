import assert from 'node:assert/strict';
import { pino } from 'pino';
import { DAY, MINUTE } from '../../dist/src/clock.js';
import { iso } from '../../dist/src/jobs/job.js';
import { openStore } from '../../dist/src/store/store.js';
import { startErrand } from '../errand.mjs';
import { atMostTimes, medians, timed } from '../figures.mjs';
import { createSite } from '../site.mjs';

const SPAN_MS = 28 * DAY;
const RARE = { status: 'failed', agent: 'codex', project: 'docs', type: 'review', trigger_type: 'webhook' };
const RARE_JOBS = 20;
const BATCH = 100;
const USAGE = { turns: 1, tokens: { input: 9, output: 3, cache_read: 0, cache_write: 0 }, estimated: 0, notional: 0 };

/** Copies of one real job, spread over four weeks. Only the oldest match a filter, which is the hardest case. */
async function siteWith(count, now) {
  const site = createSite();
  const errand = await startErrand(site);
  await errand.run({ prompt: 'Find out why the nightly build fails. '.repeat(5), jobs: 1, atOnce: 1, linesEach: 1 });
  await errand.stop();
  const store = openStore(site.state, pino({ level: 'silent' }));
  const [model] = store.jobs.list({ limit: 1 });
  store.retention.deleteJob(model.id);
  function add(index) {
    const time = now - Math.round(SPAN_MS * (1 - index / count));
    const at = iso(time);
    const id = `job-${at.slice(0, 10)}-${String(index).padStart(6, '0')}`;
    const times = { created_at: at, started_at: at, updated_at: at, completed_at: at };
    const costUsd = (1 + (index % 97)) / 100;
    const own = { id, session_id: id, user: `U${index % 10}`, cost_usd: costUsd };
    store.jobs.insert({ ...model, ...times, ...own, ...(index < RARE_JOBS && RARE) });
    store.attempts.open(id, id, time);
    store.attempts.setUsage(id, { ...USAGE, costUsd });
    store.attempts.close(id, time);
  }
  for (let first = 0; first < count; first += BATCH) {
    store.transaction(() => {
      for (let index = first; index < first + BATCH; index++) add(index);
    });
  }
  store.close();
  return site;
}

export async function* history() {
  const now = Date.now();
  const sites = [await siteWith(100_000, now), await siteWith(10_000, now)];
  const row = (name, [figure, floor]) => {
    return { name: `100,000 jobs against 10,000: ${name}`, unit: 'ms', figure, floor, target: atMostTimes(2) };
  };

  const startUp = (site) => async () => {
    let errand;
    const ms = await timed(async () => {
      errand = await startErrand(site);
      assert.equal((await errand.list('limit=20')).length, 20);
    });
    await errand.stop();
    return ms;
  };
  yield row('start-up', await medians(5, sites.map(startUp)));

  const bots = [await startErrand(sites[0]), await startErrand(sites[1])];
  const ask = (path, check) =>
    medians(
      101,
      bots.map((bot) => () => timed(async () => check(await bot.call(path)))),
    );
  const list = (query, length) => ask(`/api/jobs?limit=20&${query}`, ({ jobs }) => assert.equal(jobs.length, length));
  yield row('newest 20', await list('', 20));

  const filters = [
    ...Object.entries(RARE).map(([key, value]) => [key, value, RARE_JOBS]),
    ['since', iso(now + MINUTE), 0],
    ['since', iso(now - SPAN_MS), 20],
    ['until', iso(now - SPAN_MS + DAY), 20],
    ['until', iso(now), 20],
  ];
  const lists = [];
  for (const [key, value, length] of filters) lists.push(row(`by ${key}`, await list(`${key}=${value}`, length)));
  const [worst] = lists.sort((a, b) => b.figure / b.floor - a.figure / a.floor);
  yield { ...worst, name: `${worst.name} (worst)` };

  yield row("a day's cost", await ask('/api/costs?period=yesterday', ({ runs }) => assert.ok(runs > 300)));
}
