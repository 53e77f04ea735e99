import { expect, test } from 'vitest';
import { isAlive } from '../attempt/workbench.js';
import { until } from '../support/bot.js';
import { spawnApiBot } from '../support/http.js';
import { createSite, deploy } from './site.js';

test('a burst moves to a launcher, which a crash of the bot ends, and whose processes are cleared up', async () => {
  const parent = { run: ['sh', '-c', 'echo $PPID'], parallel: true };
  const site = await createSite([], { concurrency: 40, commands: { parent, deploy: deploy('trap "" PIPE') } });
  const { errand, api } = await spawnApiBot(site.scratch, site.variables);
  // Jobs that are due together start together, however busy the machine is.
  async function parentsOfBurst() {
    const scheduled_at = new Date(Date.now() + 1000).toISOString();
    const jobs = await Promise.all(Array.from({ length: 40 }, () => api.submit({ command: 'parent', scheduled_at })));
    const done = await Promise.all(jobs.map((job) => api.reaches(job, 'done')));
    return done.map(({ summary }) => Number(summary));
  }
  let parents = await parentsOfBurst();
  expect(parents).toContain(errand.child.pid);
  while (parents.includes(errand.child.pid)) parents = await parentsOfBurst();
  const job = await api.submit({ command: 'deploy' });
  await until(() => site.tally().length === 1);

  await errand.stop('SIGKILL');
  await until(() => !isAlive(parents[0]));
  expect(site.processes()).not.toEqual([]);
  const again = await spawnApiBot(site.scratch, site.variables);
  expect(await again.api.reaches(job, 'failed')).toMatchObject({ exit_reason: 'orphaned' });
  expect(site.processes()).toEqual([again.errand.child.pid]);
});
