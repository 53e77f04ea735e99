import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { SCOPES } from '../../adapters/slack/manifest.js';
import type { Call, FakeChat, FakeChatOptions } from './fake-chat.js';
import { createFileHost } from './file-host.js';
import { createPeople } from './slack/people.js';
import { createRateLimits } from './slack/rate-limits.js';
import { createSocketMode } from './slack/socket-mode.js';
import { createWebApi } from './slack/web-api.js';
import { BOT, CHANNELS, createWorkspace, dmChannel, GROUP, Refused, USERS } from './slack/workspace.js';

const BOT_TOKEN = 'xoxb-loopback-bot-token';
const APP_TOKEN = 'xapp-loopback-app-token';

// An upload takes three calls. Only the last shares the file.
const KINDS: Record<string, Call['kind']> = {
  'chat.postMessage': 'post',
  'chat.update': 'edit',
  'files.completeUploadExternal': 'upload',
  'conversations.history': 'history',
  'conversations.replies': 'history',
};

export type FakeSlack = Awaited<ReturnType<typeof startFakeSlack>>;

/** Slack's Web API and Socket Mode, on a loopback port. */
export async function startFakeSlack({ speed = 20, retries = true }: FakeChatOptions = {}) {
  const server = createServer({ keepAliveTimeout: 120_000 }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const violations: string[] = [];
  const workspace = createWorkspace();
  const sockets = createSocketMode(speed, retries);
  const limits = createRateLimits(speed, violations);
  const fileHost = createFileHost(() => fake);
  const people = createPeople(workspace, sockets, origin, fileHost);
  const api = createWebApi(workspace, sockets, origin, people.describeFile);
  let down = false;

  const fake = {
    name: 'slack' as const,
    env: { SLACK_BOT_TOKEN: BOT_TOKEN, SLACK_APP_TOKEN: APP_TOKEN, SLACK_API_URL: `${origin}/api/` },
    users: USERS,
    botUser: BOT.user,
    group: GROUP,
    channels: CHANNELS,
    connected: sockets.connected,
    ...people.actions,
    at: (user) => `<@${user}>`,
    dmChannel,
    calls: [] as (Call & { args: Record<string, unknown> })[],
    violations,
    sabotage: null as FakeChat['sabotage'],
    dropSockets: sockets.drop,
    setDown(isDown) {
      down = isDown;
      if (down) sockets.drop();
    },
    deleteMessage({ channel, id }) {
      const index = workspace.messages.indexOf(workspace.at(channel, id));
      if (index >= 0) workspace.messages.splice(index, 1);
    },
    deleteFiles: () => fileHost.files.clear(),
    removeBot: (channel) => void Object.assign(workspace.channels.get(channel), { member: false }),
    async close() {
      sockets.close();
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },

    // Slack only.
    /** The scopes that the bot token has. */
    scopes: new Set(SCOPES),
    /** Display names by user id. */
    names: workspace.names,
    revoked: false,
    /** Methods that are never answered; `link` is the socket's handshake. */
    silent: new Set<string>(),
    archive: (channel) => void Object.assign(workspace.channels.get(channel), { archived: true }),
    socketCount: sockets.count,
    forgetEvents: sockets.forget,
    sendEvent: sockets.publish,
    sendFrame: sockets.sendFrame,
  };

  function callMethod(method, args, request: IncomingMessage) {
    if (!Object.hasOwn(api.methods, method)) throw new Refused('unknown_method', 'no such method');
    const [scope, run] = api.methods[method];
    const token = request.headers.authorization?.replace('Bearer ', '');
    if (!token) throw new Refused('not_authed');
    if (token !== BOT_TOKEN && token !== APP_TOKEN) throw new Refused('invalid_auth');
    if ((token === APP_TOKEN) !== (method === 'apps.connections.open')) throw new Refused('not_allowed_token_type');
    if (fake.revoked) throw new Refused('token_revoked');
    if (scope && !fake.scopes.has(scope)) throw new Refused('missing_scope', null, { needed: scope });
    return { ok: true, ...run(args) };
  }

  function carryOut(route, name, args, body: Buffer, request: IncomingMessage): [number, object] {
    try {
      if (route === 'upload') return [api.receiveFile(name, body), {}];
      if (route === 'respond') return [people.respond(name, args), {}];
      return [200, callMethod(name, args, request)];
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      if (error.violation) violations.push(`${name}: ${error.message} (${error.violation})`);
      return [route === 'api' ? 200 : 400, { ok: false, error: error.message, ...error.extra }];
    }
  }

  async function serve(request: IncomingMessage, response: ServerResponse) {
    const body = await buffer(request);
    if (down) return void request.socket.resetAndDestroy();
    const [, route, name] = request.url.split('/');
    if (route === 'files') {
      const mayRead = request.headers.authorization === `Bearer ${BOT_TOKEN}` && fake.scopes.has('files:read');
      return fileHost.serve(name, response, mayRead ? undefined : { status: 200, page: '<html>Sign in</html>' });
    }
    if (route === 'redirect') return void response.writeHead(302, { location: decodeURIComponent(name) }).end();
    const form = route === 'api' ? Object.fromEntries(new URLSearchParams(String(body))) : {};
    const args = route === 'respond' ? JSON.parse(String(body)) : form;
    const method = route === 'api' ? name : route;
    const call: (typeof fake.calls)[number] = { kind: KINDS[method] ?? 'other', name: method, at: Date.now(), args };
    fake.calls.push(call);
    if (fake.silent.has(method)) return;
    const answer = (status, json, headers = {}) => {
      call.status = status;
      const always = { 'content-type': 'application/json', 'x-oauth-scopes': [...fake.scopes].join(',') };
      response.writeHead(status, { ...always, ...headers }).end(JSON.stringify(json));
    };

    const fault = fake.sabotage?.(call);
    const bucket = limits.bucketOf(method, args);
    let retryAfter = route === 'api' ? limits.take(method, bucket, request.socket) : null;
    if (fault === 'rate_limit') retryAfter ??= limits.impose(bucket, request.socket);
    if (retryAfter) return answer(429, { ok: false, error: 'ratelimited' }, { 'retry-after': retryAfter });
    if (fault === 'server_error') return answer(500, { ok: false, error: 'internal_error' });
    const [status, json] = carryOut(route, name, args, body, request);
    if (fault === 'lost_reply') request.socket.resetAndDestroy();
    else answer(status, json);
  }

  server.on('request', (request, response) =>
    serve(request, response).catch((error) => {
      // A bot that is killed in the middle of a call has broken no rule.
      if (request.complete && error.code !== 'ECONNRESET') violations.push(`${request.url}: ${error.stack}`);
      response.destroy();
    }),
  );
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    fake.calls.push({ kind: 'other', name: 'link', at: Date.now(), args: {} });
    if (down) socket.destroy();
    else if (fake.silent.has('link')) socket.resume().on('end', () => socket.destroy());
    else sockets.upgrade(request, socket, head);
  });

  return fake satisfies FakeChat;
}
