import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { isAlive } from '../attempt/workbench.js';
import { createSite } from '../resilience/site.js';
import { until } from '../support/bot.js';
import { pinnedCli, startModelServer } from '../support/model-server.js';

test('killed in the middle of a tool, the real Claude Code continues with its earlier history', async () => {
  const model = await startModelServer();
  const claude = pinnedCli('claude', model);
  onTestFinished(async () => {
    await model.close();
    rmSync(claude.home, { recursive: true, force: true });
  });
  const settings = {
    agents: { claude: { command: claude.command } },
    projects: { app: { path: 'app', permissions: 'full' } },
  };
  const site = await createSite(['slack'], settings, claude.env);
  const { chat } = site;
  await site.start();

  model.script(
    { shell: 'echo "found $((6 * 7)) suspects"' },
    { shell: 'echo $$ > tool.pid; while true; do sleep 0.1; done' },
    { say: 'The migration is finished.' },
  );
  const thread = site.ask('migrate the billing tables');
  const card = await chat.cardShowing(thread, 'Running');
  const pidFile = join(site.scratch.project, 'tool.pid');
  const tool = await until(() => existsSync(pidFile) && Number(readFileSync(pidFile, 'utf8')));
  const [{ session_id }] = site.jobs();
  await site.kill();
  expect(isAlive(tool)).toBe(true);

  await site.start();
  await chat.postShowing(thread, 'The migration is finished.');
  expect((await chat.cardShowing(thread, /Done.*went down during this job/s)).id).toBe(card.id);
  expect(model.requests).toHaveLength(3);
  expect(model.requests[2].body).toMatch(/migrate the billing tables.*found 42 suspects.*You were interrupted/s);
  expect(site.jobs()).toMatchObject([{ session_id, attempts: 2 }]);
  expect(isAlive(tool)).toBe(false);
  expect(site.processes()).toEqual([]);
});
