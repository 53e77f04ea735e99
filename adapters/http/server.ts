import { once, setMaxListeners } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import type { Bot } from '../../src/bot.js';
import type { HttpSettings } from '../../src/config/config.js';
import { codeOf, messageOf } from '../../src/errors.js';
import { createApp } from './app.js';
import { SignIns } from './dashboard/sign-ins.js';
import { type ConfigWithToken, writePrivately } from './token.js';

export interface HttpServer {
  url: string;
  /** Ends the streams and frees the port. It comes before the bot's own stop. */
  stop(): Promise<void>;
}

const FINISH_WITHIN_MS = 500;
const LOOPBACK: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/** Null if it cannot listen. That is logged, and is no reason to keep the bot out of chat. */
export async function startHttp(bot: Bot, settings: ConfigWithToken['http']): Promise<HttpServer | null> {
  const { log, config, clock } = bot.core;
  const addressFile = join(config.home, 'api.json');
  // One that a crash left behind would lead clients, and their token, to whoever has that port now.
  rmSync(addressFile, { force: true });

  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const signIns = new SignIns(settings, clock);
  const server = createServer(getRequestListener(createApp(bot, settings.token, signIns, stopping.signal).fetch));
  try {
    await once(server.listen(settings.port, settings.host), 'listening');
  } catch (error) {
    log.error(
      `${whyNot(error, settings)} Until then the dashboard, the HTTP API, webhooks, the CLI and MCP are off; chat works.`,
    );
    return null;
  }
  server.on('error', (err) => log.error({ err }, 'The HTTP server could not take a connection'));

  const url = urlOf(server.address() as AddressInfo);
  try {
    writePrivately(addressFile, `${JSON.stringify({ url, token: settings.token }, null, 2)}\n`);
  } catch (err) {
    log.error({ err }, `Cannot write ${addressFile}, by which the CLI finds the bot. Check the disk, and restart.`);
  }
  log.info(`The dashboard is at ${signIns.newLink(url)} (this link signs you in once, within an hour).`);
  log.info(`The HTTP API is at ${url}. Its token is in ${addressFile}.`);

  const stop = async (): Promise<void> => {
    rmSync(addressFile, { force: true });
    stopping.abort();
    await close(server);
  };
  let stopped: Promise<void> | undefined;
  return { url, stop: () => (stopped ??= stop()) };
}

/** Responses under way get a moment to end. A reader that has stalled does not hold up the stop. */
async function close(server: Server): Promise<void> {
  const sweep = setInterval(() => server.closeIdleConnections(), 10);
  const deadline = setTimeout(() => server.closeAllConnections(), FINISH_WITHIN_MS);
  await once(server.close(), 'close');
  clearInterval(sweep);
  clearTimeout(deadline);
}

function urlOf({ address, port }: AddressInfo): string {
  const host = LOOPBACK[address] ?? address;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

function whyNot(error: unknown, { host, port }: HttpSettings): string {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return `Port ${port} on ${host} is taken. Stop what is using it, or set ERRAND_PORT to another, and restart Errand.`;
    case 'EACCES':
      return `This user may not listen on port ${port}. Set ERRAND_PORT to one above 1023, and restart Errand.`;
    default:
      return `Cannot listen on ${host}: ${messageOf(error)}. Set ERRAND_HOST to an address of this machine, and restart Errand.`;
  }
}
