import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/clock.js';
import { serve, spawnApiBot, startApiBot } from '../support/http.js';
import { createScratch } from '../support/scratch.js';
import { codeOf, linkOf, send, signIn, startSignedIn } from './visitor.js';

const statusOf = async (url, headers) => (await send(url, 'GET', '/api/web/jobs', headers)).status;

test('the built bot prints a link that signs in once, and neither it nor the cookie holds the token', async () => {
  const { errand, api } = await spawnApiBot(createScratch());
  const [, link] = /The dashboard is at (\S+)/.exec(errand.printed.stderr);
  expect(link).toMatch(new RegExp(`^${api.url}/#code=[0-9a-f]{32}$`));
  expect((await send(api.url, 'GET', '/')).body).toContain('<title>Errand</title>');

  const { cookie, headers, reply } = await signIn(api.url, { code: codeOf(link) });
  expect(cookie).toMatch(/; HttpOnly; SameSite=Strict$/);
  expect(await statusOf(api.url, headers)).toBe(200);
  expect(JSON.stringify([errand.printed, reply])).not.toContain(api.token);
  expect((await signIn(api.url, { code: codeOf(link) })).reply.status).toBe(401);
});

test('an old link is refused with the remedy, and the token still signs in', async () => {
  const { bot, api } = await startApiBot();
  bot.clock.jumpTo(bot.clock.now() + HOUR);
  const { reply, cookie } = await signIn(api.url, { code: codeOf(linkOf(bot)) });
  expect([reply.status, reply.body.error.message, cookie]).toEqual([
    401,
    expect.stringMatching(/Paste the API token/),
    undefined,
  ]);
  expect(await statusOf(api.url, (await signIn(api.url, { token: ` ${api.token}\n` })).headers)).toBe(200);
});

test('a wrong proof signs nobody in, and does not use the link up', async () => {
  const { bot, api } = await startApiBot();
  const code = codeOf(linkOf(bot));
  for (const proof of [{}, { code: '' }, { token: '' }, { token: code }, { code: api.token }, { code: 1 }]) {
    expect((await signIn(api.url, proof)).cookie).toBeUndefined();
  }
  expect((await signIn(api.url, { code })).reply.status).toBe(200);
});

test('the cookie and the key work only together, unchanged, and for 30 days', async () => {
  const { bot, api, url, headers } = await startSignedIn();
  const other = await signIn(url, { token: api.token });
  expect(await statusOf(url, { Cookie: headers.Cookie })).toBe(401);
  expect(await statusOf(url, { 'Errand-Key': headers['Errand-Key'] })).toBe(401);
  expect(await statusOf(url, { ...headers, Cookie: other.headers.Cookie })).toBe(401);
  expect(await statusOf(url, { ...headers, Cookie: headers.Cookie.replace('=', '=9') })).toBe(401);
  expect(await statusOf(url, headers)).toBe(200);
  bot.clock.jumpTo(bot.clock.now() + 30 * DAY);
  expect(await statusOf(url, headers)).toBe(401);
});

test('a sign-in outlasts a restart, but not a new token', async () => {
  const { bot, api, headers } = await startSignedIn();
  await api.stop();
  const again = await bot.restart();
  const second = await serve(again);
  expect(await statusOf(second.url, headers)).toBe(200);
  await second.stop();
  const third = await serve(await again.restart({ env: { ERRAND_API_TOKEN: 'another-token-altogether' } }));
  expect(await statusOf(third.url, headers)).toBe(401);
});

test('signing out takes the cookie back', async () => {
  const { url, headers } = await startSignedIn();
  const reply = await send(url, 'DELETE', '/api/web/sign-in', headers);
  expect(reply.headers['set-cookie']).toEqual([`${headers.Cookie.split('=')[0]}=; Max-Age=0; Path=/`]);
});
