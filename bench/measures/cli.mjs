import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { ERRAND, startErrand } from '../errand.mjs';
import { atMostTimes, medians, timed } from '../figures.mjs';
import { createSite } from '../site.mjs';

export async function* cli() {
  const site = createSite();
  const errand = await startErrand(site);
  await errand.run({ prompt: 'hello', jobs: 50, atOnce: 4, linesEach: 1 });
  const [newest] = await errand.list('limit=1');
  const node = (...args) => execFileSync(process.execPath, args, { cwd: site.home, env: site.env, encoding: 'utf8' });
  const [figure, floor] = await medians(31, [
    () => timed(() => assert.ok(node(ERRAND, 'jobs').includes(newest.id.slice(-6)))),
    () => timed(() => node('-e', '0')),
  ]);
  yield { name: '`errand jobs`, against `node -e 0`', unit: 'ms', figure, floor, target: atMostTimes(3) };
}
