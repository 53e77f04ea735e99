import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished } from 'vitest';
import { loadWorkers } from '../../../adapters/redis/load.js';
import { spawnErrand } from '../../support/bot-process.js';
import { createScratch, type Scratch } from '../../support/scratch.js';
import { COMMANDS, startBotWith } from '../../workers/bench.js';

/** Short enough to wait for, and long enough that a busy machine does not pass for a broken network. */
const WORKER_TIMEOUT = '12s';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A real server on a free loopback port, which keeps nothing. `options` gives further arguments for that port. */
export async function startRedis(options = (port: number) => ['--port', String(port)]) {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'errand-redis-'));
  let kill: () => Promise<unknown>;
  const start = async () => {
    const server = spawn('redis-server', ['--bind', '127.0.0.1', '--save', '', '--dir', folder, ...options(port)]);
    await once(server, 'spawn');
    const closed = once(server, 'close');
    kill = () => {
      server.kill('SIGKILL');
      return closed;
    };
    let printed = '';
    server.stdout.on('data', (text) => (printed += text));
    await expect.poll(() => printed).toMatch('Ready to accept connections');
  };
  onTestFinished(async () => {
    await kill?.();
    rmSync(folder, { recursive: true });
  });
  await start();
  const url = `redis://127.0.0.1:${port}`;
  return {
    port,
    url,
    start,
    kill: () => kill(),
    async call(command: string, ...args: string[]) {
      const client = new Redis(url);
      return client.call(command, ...args).finally(() => client.disconnect());
    },
  };
}

/** A way to that port which can be cut. Meanwhile nothing is refused: bytes just stop arriving. */
export async function startCable(port: number) {
  const sockets = new Set<Socket>();
  let isCut = false;
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => isCut || to.write(bytes));
      from.on('error', () => to.destroy()).on('close', () => to.destroy());
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const reset = () => {
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    reset();
    server.close();
  });
  return {
    url: `redis://127.0.0.1:${(server.address() as AddressInfo).port}`,
    cut: () => (isCut = true),
    mend() {
      reset();
      isCut = false;
    },
  };
}

export const configure = (scratch: Scratch, settings: object) =>
  scratch.file('errand.yaml', JSON.stringify({ commands: COMMANDS, ...settings }));

/** `errand worker` as a process, on a machine of its own. */
export function spawnWorker(url: string, name: string, { scratch = createScratch(), settings = {}, env = {} } = {}) {
  configure(scratch, { worker_timeout: WORKER_TIMEOUT, ...settings });
  const worker = spawnErrand(scratch, { REDIS_URL: url, ERRAND_WORKER_NAME: name, ...env }, ['worker']);
  // Together with the signal that ends every process of a test, this stops jobs that a failure has left running.
  onTestFinished(() => void worker.child.kill('SIGINT'));
  return { ...worker, name, scratch, again: () => spawnWorker(url, name, { scratch, settings, env }) };
}

export const startRedisBot = (url: string, options = {}) =>
  startBotWith(loadWorkers, { ...options, env: { REDIS_URL: url, ...options.env } });
