import { onTestFinished } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { Worker } from '../../src/workers/host/worker.js';
import type { BotEars, LinkToBot, LinkToWorkers, WorkerEars } from '../../src/workers/links.js';
import { type Batch, orderSchema, rulingSchema, signalSchema } from '../../src/workers/protocol.js';
import { createScratch } from '../support/scratch.js';
import { COMMANDS, silence, startBotWith } from './bench.js';

// Nothing connects to it. It only turns workers on.
const REDIS_URL = 'redis://127.0.0.1:1';

/** The real bot and real workers in this process, joined by memory in place of Redis. */
export function createNetwork() {
  let bot: BotEars | null = null;
  const workers = new Map<string, WorkerEars>();
  const queued = new Set<string>();
  const streams = new Map<string, Batch[]>();
  const trouble = {
    /** Workers that can neither send nor hear. */
    cutOff: new Set<string>(),
    /** Says which batches are lost. */
    loses: (_batch: Batch) => false,
    repeats: false,
  };
  const copy = (schema, value) => schema.parse(JSON.parse(JSON.stringify(value)));
  const earsOf = (name: string) => (trouble.cutOff.has(name) ? undefined : workers.get(name));

  const toWorkers = (): LinkToWorkers => ({
    connection: () => ({ state: 'connected' }),
    listen(ears) {
      bot = ears;
      setImmediate(() => {
        ears.connected();
        for (const name of workers.keys()) earsOf(name)?.rollCall();
      });
    },
    catchUp: () => new Promise((resolve) => setImmediate(resolve)),
    async deliver({ name }, order, read) {
      const { id } = order.attempt;
      if (queued.has(id) || !earsOf(name)) return;
      queued.add(id);
      void earsOf(name)
        .order(copy(orderSchema, order), read)
        .finally(() => queued.delete(id));
    },
    async collect(id, take) {
      const batches = streams.get(id)?.splice(0) ?? [];
      await null;
      if (batches.length > 0) take(trouble.repeats ? [...batches, ...batches] : batches);
    },
    async tell(name, ruling) {
      const sent = copy(rulingSchema, ruling);
      setImmediate(() => earsOf(name)?.ruling(sent));
    },
    discard: async (_name, order) => void streams.delete(order.attempt.id),
    async close() {
      bot = null;
    },
  });

  function toBot(name: string): LinkToBot {
    const send = async (signal) => {
      if (!earsOf(name)) throw new Error('Cut off');
      const sent = copy(signalSchema, signal);
      setImmediate(() => bot?.signal(sent));
    };
    return {
      listen(ears) {
        workers.set(name, ears);
        ears.rollCall();
      },
      send,
      async report(id, batch) {
        await send({ kind: 'reported', id });
        if (!trouble.loses(batch)) streams.set(id, [...(streams.get(id) ?? []), batch]);
      },
      isUnderWay: async (id) => Boolean(streams.get(id)?.length),
      discard: async (id) => void streams.delete(id),
      close: async () => void workers.delete(name),
    };
  }

  return {
    trouble,
    streams,
    startBot: (options = {}) => startBotWith(toWorkers, { ...options, env: { REDIS_URL, ...options.env } }),
    async startWorker(name: string, { scratch = createScratch(), settings = {}, env = {} } = {}) {
      const config = loadConfig({
        cwd: scratch.root,
        env: { ...scratch.env, REDIS_URL, ERRAND_WORKER_NAME: name, ...env },
        settings: { commands: COMMANDS, worker_timeout: '9s', ...settings },
      });
      const worker = new Worker(config, toBot(name), silence);
      await worker.start();
      let drained: Promise<void>;
      const drain = () => (drained ??= worker.drain());
      onTestFinished(() => {
        worker.stopJobs();
        return drain();
      });
      return { scratch, drain };
    },
  };
}
