import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { DAY } from '../../src/clock.js';
import { startTestBot, until } from '../support/bot.js';

const SECRET = 'a-signing-secret-42';

async function start(hook = {}) {
  const receiver = { status: 200, calls: [] };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    receiver.calls.push({
      path: request.url,
      headers: request.headers,
      body,
      status: receiver.status,
      ...JSON.parse(body),
    });
    response.writeHead(receiver.status, { location: '/elsewhere' }).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/ended`;
  const settings = { webhooks: { pager: { url, secret_env: 'PAGER_SECRET', ...hook } } };
  return { receiver, bot: await startTestBot({ settings, env: { PAGER_SECRET: SECRET } }) };
}

test('a job that ends is posted, signed and masked, if its ending is asked for', async () => {
  const { receiver, bot } = await start({ on: ['failed'] });
  await bot.reaches(bot.submit('fine'), 'done');
  const { id } = bot.submit(`[error It broke] ${SECRET}`);
  const { headers, body, event, job } = await until(() => receiver.calls[0]);
  expect({ event, id: job.id, status: job.status }).toEqual({ event: 'job:failed', id, status: 'failed' });
  expect(headers['x-hub-signature-256']).toBe(`sha256=${createHmac('sha256', SECRET).update(body).digest('hex')}`);
  expect(body).not.toContain(SECRET);
});

test('calls outlast an outage and a restart, in order and under the same key', async () => {
  const { receiver, bot } = await start();
  receiver.status = 503;
  const ids = [];
  for (const prompt of ['one', 'two']) ids.push((await bot.reaches(bot.submit(prompt), 'done')).id);
  await until(() => receiver.calls[0]);
  await bot.stop();
  receiver.status = 204;
  bot.clock.jumpTo(Date.now() + 60_000);
  await bot.restart();
  const taken = () => receiver.calls.filter(({ status }) => status === 204);
  await expect.poll(() => taken().map(({ job }) => job.id)).toEqual(ids);
  expect(taken()[0].headers['idempotency-key']).toBe(receiver.calls[0].headers['idempotency-key']);
});

test.each([404, 307])('a %i is given up at once, with the remedy in the log', async (status) => {
  const { receiver, bot } = await start();
  receiver.status = status;
  bot.submit('one');
  await until(() => bot.logged.find(({ msg }) => msg.includes(`pager: it answered ${status}. Check its url`)));
  expect(receiver.calls.map(({ path }) => path)).toEqual(['/ended']);
});

test('a receiver that stays down is given up after a day', async () => {
  const { receiver, bot } = await start();
  receiver.status = 500;
  bot.submit('one');
  await until(() => receiver.calls[0]);
  bot.clock.jumpTo(Date.now() + DAY + 60_000);
  await until(() => bot.logged.find(({ msg }) => msg.startsWith('Gave up')));
  expect(bot.core.store.outbox.heads('webhooks')).toEqual([]);
});
