import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { HOUR } from '../../src/clock.js';
import { startChatBot } from '../support/chat.js';
import { serve, startApiBot } from '../support/http.js';
import { enrolWorker, linkOf } from '../web/visitor.js';
import { openBrowser, openDashboard, shows, useChromium } from './dashboard-browser.js';

useChromium();

test('a lost connection is shown, and after a restart the log goes on with no line twice', async () => {
  const { bot, api, scratch, page, visit, region } = await openDashboard();
  const gate = scratch.gate();
  const job = bot.submit(`[say before] ${gate.wait} [say after]`);
  await visit(`jobs/${job.id}`);
  await shows(page.getByRole('log'), 'wait-for');
  await api.stop();
  await shows(page.getByRole('alert'), 'The connection to Errand is lost');

  const again = await bot.restart({ env: { ERRAND_PORT: new URL(api.url).port } });
  gate.open();
  await again.reaches(job, 'done');
  await serve(again);
  await shows(region('Answer'), 'after');
  await page.getByRole('alert').waitFor({ state: 'detached' });
  const written = again.core.logs.tail(job.id, 100).map(({ text }) => text.slice(0, 8));
  const firstRows = page.locator('.log-row:has(.log-time) .log-text');
  await expect.poll(async () => (await firstRows.allInnerTexts()).map((text) => text.slice(0, 8))).toEqual(written);
});

test("a platform's outage shows without being asked for", async () => {
  const { bot, chat } = await startChatBot('slack');
  await serve(bot);
  const { page, visit, region, heading, requests } = await openBrowser(linkOf(bot));
  await heading('No jobs yet').waitFor();
  await visit('agents');
  await shows(region('Connections'), /Slack\s+Connected/);
  await shows(page.locator('.pulse'), 'Live');
  const overviews = () => requests.filter((url) => url.endsWith('/overview')).length;
  chat.setDown(true);
  await shows(page.getByRole('alert'), 'Not connected to slack');
  // One when the page opened, and one when its stream did.
  expect(overviews()).toBeLessThanOrEqual(2);
});

test('workers show beside the agents, and their agents can be picked', async () => {
  const { bot, page, visit, region } = await openDashboard();
  enrolWorker(bot, { name: 'build-1' });
  enrolWorker(bot, { name: 'build-2', online: false, lastSeenAt: bot.clock.now() - 2 * HOUR });
  await visit('agents');
  await shows(region('Workers'), /build-1.*Online.*codex.*app.*0 of 4.*build-2.*Away.*2h ago/s);
  await visit('new');
  await shows(page.getByLabel('Agent', { exact: true }), 'codex');
});

test('it works under the path of a proxy', async () => {
  let upstream = '';
  const proxy = createServer((incoming, outgoing) => {
    const { method, url, headers } = incoming;
    if (!url.startsWith('/errand/')) return outgoing.writeHead(404).end();
    const forward = request(upstream + url.slice('/errand'.length), {
      method,
      headers: { ...headers, host: new URL(upstream).host },
    });
    forward.on('response', (reply) => reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)));
    return incoming.pipe(forward.on('error', () => outgoing.destroy()));
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  const { bot, api } = await startApiBot({ env: { ERRAND_URL: `http://127.0.0.1:${proxy.address().port}/errand` } });
  upstream = api.url;
  const { page, button, region } = await openBrowser(linkOf(bot));
  await page.getByRole('link', { name: 'New job' }).click();
  await page.getByLabel('Prompt').fill('hello');
  await button('Start job').click();
  await shows(region('Answer'), 'Echo: hello');
});
