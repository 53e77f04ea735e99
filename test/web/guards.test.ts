import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { startApiBot } from '../support/http.js';
import { codeOf, linkOf, send, signIn, startSignedIn } from './visitor.js';

test('the page allows nothing inline or from elsewhere, and has nothing of the kind', async () => {
  const { api } = await startApiBot();
  const { headers, body } = await send(api.url, 'GET', '/');
  const policy = headers['content-security-policy'];
  expect(policy.split('; ')).toEqual(
    expect.arrayContaining(["default-src 'none'", "script-src 'self'", "style-src 'self'", "frame-ancestors 'none'"]),
  );
  expect(policy).not.toMatch(/unsafe|\*|data:|https?:/);
  expect(headers['referrer-policy']).toBe('same-origin');
  expect(body).not.toMatch(/<style|\sstyle=|\son\w+=|<script(?![^>]* src=)/);

  const types = [];
  for (const [, address] of body.matchAll(/(?:src|href)="([^"]*)"/g)) {
    expect(address).toMatch(/^\.\/assets\//);
    types.push((await send(api.url, 'GET', address.slice(1))).headers['content-type'].split(';')[0]);
  }
  expect(types.sort()).toEqual(['image/svg+xml', 'text/css', 'text/javascript']);
});

test.each(['missing.js', '..%2Findex.html', '..%2F..%2Fsrc%2Fcore.js', '%00.js'])(
  'there is no asset %s',
  async (name) => {
    const { api } = await startApiBot();
    expect((await send(api.url, 'GET', `/assets/${name}`)).status).toBe(404);
  },
);

test.each([
  { Origin: 'https://other.example' },
  { Origin: 'http://127.0.0.1:1' },
  { Origin: 'null' },
  { 'Sec-Fetch-Site': 'cross-site' },
  { 'Sec-Fetch-Site': 'same-site' },
  { Host: 'other.example', Origin: 'http://other.example' },
  { Host: 'localhost.other.example' },
])('a browser request with %o is refused', async (foreign) => {
  const { bot, api, url, headers, post } = await startSignedIn();
  expect((await post('jobs', { prompt: 'hello' }, foreign)).status).toBe(403);
  expect((await send(url, 'GET', '/api/jobs', { ...headers, ...foreign })).status).toBe(403);
  expect((await signIn(url, { token: api.token }, foreign)).reply.status).toBe(403);
  expect(bot.jobs()).toEqual([]);
});

test('the page is served under its own names only', async () => {
  const { api } = await startApiBot();
  const under = (Host) => send(api.url, 'GET', '/', { Host });
  for (const name of ['localhost:7575', 'LOCALHOST', '[::1]:7575', '192.0.2.7'])
    expect((await under(name)).status).toBe(200);
  expect(await under('other.example')).toMatchObject({
    status: 403,
    body: { error: { message: expect.stringContaining('ERRAND_URL') } },
  });
});

test('the token, webhooks and health checks work under any name', async () => {
  const secret = 'a-secret-of-the-hook';
  const { api } = await startApiBot({
    env: { HOOK_SECRET: secret },
    settings: { webhooks: { ci: { secret_env: 'HOOK_SECRET', request: 'look into {what}' } } },
  });
  const foreign = { Host: 'errand.example', Origin: 'https://ci.example' };
  const payload = { what: 'the build' };
  const signature = `sha256=${createHmac('sha256', secret).update(JSON.stringify(payload)).digest('hex')}`;
  const replies = [
    await send(api.url, 'GET', '/healthz', foreign),
    await send(api.url, 'POST', '/api/jobs', { ...foreign, Authorization: `Bearer ${api.token}` }, { prompt: 'hello' }),
    await send(api.url, 'POST', '/hooks/ci', { ...foreign, 'X-Hub-Signature-256': signature }, payload),
  ];
  expect(replies.map(({ status }) => status)).toEqual([200, 202, 202]);
});

test.each([{ Host: 'tools.example' }, {}])('behind a proxy that sends %o, the public address counts', async (host) => {
  const { bot, api } = await startApiBot({ env: { ERRAND_URL: 'https://tools.example/errand' } });
  expect(linkOf(bot)).toMatch(/^https:\/\/tools\.example\/errand\/#code=/);
  const proxied = { ...host, Origin: 'https://tools.example' };
  const { cookie, headers } = await signIn(api.url, { code: codeOf(linkOf(bot)) }, proxied);
  expect(cookie.split('; ')).toEqual(expect.arrayContaining(['Path=/errand', 'Secure']));
  expect((await send(api.url, 'POST', '/api/web/jobs', headers, { prompt: 'hello' })).status).toBe(202);
});
