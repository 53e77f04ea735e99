import { type Job, Worker } from 'bullmq';
import type { Logger } from 'pino';
import type { Config } from '../../src/config/config.js';
import { readAs } from '../../src/json.js';
import type { LinkToBot, WorkerEars } from '../../src/workers/links.js';
import {
  attemptId,
  type Batch,
  orderSchema,
  rulingSchema,
  type Signal,
  timingsOf,
} from '../../src/workers/protocol.js';
import { type Connections, connect, runAll } from './connections.js';
import { attachmentKey, channelsOf, KEY_LIFE_MS, QUEUE_PREFIX, reportsKey } from './names.js';

// An order stays locked until the bot has stored its end, which is longer than it takes a slot. The worker counts those.
const MOST_LOCKS = 10_000;

/** A worker's end. It only ever connects outwards. */
export class RedisToBot implements LinkToBot {
  readonly #channels: ReturnType<typeof channelsOf>;
  #open: (Connections & { taker: Worker }) | null = null;

  constructor(
    private readonly url: string,
    private readonly worker: Config['worker'],
    private readonly log: Logger,
  ) {
    this.#channels = channelsOf(url);
  }

  listen(ears: WorkerEars): void {
    const { name, timeoutMs } = this.worker;
    const { everyone } = this.#channels;
    const connections = connect(this.url, this.log, {
      channels: [everyone, this.#channels.worker(name)],
      onReady: ears.rollCall,
      onMessage: (channel, text) => {
        const ruling = channel === everyone ? null : readAs(rulingSchema, text);
        if (ruling) ears.ruling(ruling);
        else if (channel === everyone) ears.rollCall();
        else this.log.warn('A message from the bot cannot be read. Run the same version of Errand on both.');
      },
    });
    const { beatMs, lockMs } = timingsOf(timeoutMs);
    const taker = new Worker(name, (job) => this.#take(job, ears), {
      connection: connections.patient,
      prefix: QUEUE_PREFIX,
      concurrency: MOST_LOCKS,
      lockDuration: lockMs,
      lockRenewTime: beatMs,
      runRetryDelay: beatMs,
      // The bot checks, so that it is the one to hear of a stall.
      skipStalledCheck: true,
    });
    taker.on('error', (err) => this.log.debug({ err }, 'A Redis command failed'));
    taker.on('failed', (job, err) => this.log.warn({ err, attempt: job?.id }, 'Could not take a job from the queue'));
    this.#open = { ...connections, taker };
  }

  async send(signal: Signal): Promise<void> {
    const { commands, subscriber } = this.#redis;
    await Promise.all([commands.publish(this.#channels.bot, JSON.stringify(signal)), subscriber.ping()]);
  }

  async report(id: string, { from, lines }: Batch): Promise<void> {
    const key = reportsKey(id);
    const signal: Signal = { kind: 'reported', id };
    const pipeline = this.#redis.commands.pipeline().xadd(key, '*', 'from', from, 'lines', lines);
    await runAll(pipeline.pexpire(key, KEY_LIFE_MS).publish(this.#channels.bot, JSON.stringify(signal)));
  }

  async isUnderWay(id: string): Promise<boolean> {
    return (await this.#redis.commands.xlen(reportsKey(id))) > 0;
  }

  async discard(id: string): Promise<void> {
    await this.#redis.commands.del(reportsKey(id));
  }

  async close(): Promise<void> {
    const closing = this.#open?.taker.close(true);
    this.#open?.close();
    await closing;
  }

  get #redis(): Connections {
    if (!this.#open) throw new Error('The link to the bot is not listening yet');
    return this.#open;
  }

  async #take(job: Job<unknown>, ears: WorkerEars): Promise<void> {
    const id = attemptId.parse(job.id);
    const order = orderSchema.safeParse(job.data).data;
    if (order?.attempt.id !== id) {
      await this.send({ kind: 'unreadable', id });
      throw new Error('Its order cannot be read. Run the same version of Errand on the bot and its workers.');
    }
    await ears.order(order, async (name) => {
      const content = await this.#redis.commands.getBuffer(attachmentKey(id, name));
      if (!content) throw new Error(`The attachment ${name} is gone from Redis. The bot sends it again.`);
      return content;
    });
  }
}
