import { Queue, Worker } from 'bullmq';
import type { Logger } from 'pino';
import { z } from 'zod';
import type { Connection } from '../../src/chat/platform.js';
import { readAs } from '../../src/json.js';
import type { BotEars, LinkToWorkers, ReadAttachment } from '../../src/workers/links.js';
import { type Batch, type Order, type Ruling, signalSchema, timingsOf } from '../../src/workers/protocol.js';
import { type Connections, connect } from './connections.js';
import { attachmentKey, channelsOf, KEY_LIFE_MS, QUEUE_PREFIX, reportsKey } from './names.js';

const ENTRIES_AT_ONCE = 16;

const bytes = z.instanceof(Buffer);
const batchSchema = z
  .tuple([bytes, bytes.transform((digits) => Number(digits.toString())).pipe(z.int().nonnegative()), bytes, bytes])
  .transform(([, from, , lines]): Batch => ({ from, lines }));

/** A dead worker cannot check its own queue for stalled jobs, so `watchman` does, and never takes a job. */
interface Lane {
  queue: Queue;
  watchman: Worker;
}

/** The bot's end: a BullMQ queue for each worker, a stream of reports for each attempt, and channels for the rest. */
export class RedisToWorkers implements LinkToWorkers {
  readonly #channels: ReturnType<typeof channelsOf>;
  readonly #lanes = new Map<string, Lane>();
  #open: (Connections & { ears: BotEars }) | null = null;
  #hasWarned = false;

  constructor(
    private readonly url: string,
    private readonly log: Logger,
  ) {
    this.#channels = channelsOf(url);
  }

  listen(ears: BotEars): void {
    const connections = connect(this.url, this.log, {
      channels: [this.#channels.bot],
      onMessage: (_channel, text) => this.#hear(ears, text),
      onReady: () => {
        connections.commands.publish(this.#channels.everyone, '').catch(this.#note);
        ears.connected();
      },
    });
    this.#open = { ...connections, ears };
  }

  connection(): Connection {
    return this.#open?.state() ?? { state: 'connecting', detail: 'Starting' };
  }

  /** The reply comes down the same connection as the messages, and so after them. */
  async catchUp(): Promise<void> {
    await this.#redis.subscriber.ping();
  }

  async deliver(worker: { name: string; timeoutMs: number }, order: Order, read: ReadAttachment): Promise<void> {
    const { commands } = this.#redis;
    const { queue } = this.#laneTo(worker);
    const { id } = order.attempt;
    if (await commands.exists(queue.toKey(id))) return;
    for (const name of order.files) await commands.set(attachmentKey(id, name), await read(name), 'PX', KEY_LIFE_MS);
    await queue.add('attempt', order, { jobId: id, attempts: 1, removeOnComplete: true, removeOnFail: true });
  }

  async collect(attemptId: string, take: (batches: Batch[]) => void): Promise<void> {
    const { commands } = this.#redis;
    const key = reportsKey(attemptId);
    for (;;) {
      const entries = await commands.xrangeBuffer(key, '-', '+', 'COUNT', ENTRIES_AT_ONCE);
      if (entries.length === 0) return;
      take(entries.flatMap(([, fields]) => batchSchema.safeParse(fields).data ?? []));
      await commands.xdel(key, ...entries.map(([id]) => id));
      if (entries.length < ENTRIES_AT_ONCE) return;
    }
  }

  async tell(worker: string, ruling: Ruling): Promise<void> {
    await this.#redis.commands.publish(this.#channels.worker(worker), JSON.stringify(ruling));
  }

  /** BullMQ leaves a job that is locked, and its worker then finishes it. */
  async discard(worker: string, { attempt: { id }, files }: Order): Promise<void> {
    await this.#redis.commands.del(reportsKey(id), ...files.map((name) => attachmentKey(id, name)));
    await this.#lanes.get(worker)?.queue.remove(id);
  }

  async close(): Promise<void> {
    const closing = [...this.#lanes.values()].flatMap(({ queue, watchman }) => [queue.close(), watchman.close(true)]);
    this.#open?.close();
    await Promise.allSettled(closing);
  }

  get #redis(): Connections & { ears: BotEars } {
    if (!this.#open) throw new Error('The link to the workers is not listening yet');
    return this.#open;
  }

  readonly #note = (err: unknown): void => this.log.debug({ err }, 'A Redis command failed');

  #hear(ears: BotEars, text: string): void {
    const signal = readAs(signalSchema, text);
    if (signal) ears.signal(signal);
    if (signal || this.#hasWarned) return;
    this.#hasWarned = true;
    this.log.warn('A message from a worker cannot be read. Run the same version of Errand on the bot and its workers.');
  }

  #laneTo({ name, timeoutMs }: { name: string; timeoutMs: number }): Lane {
    const known = this.#lanes.get(name);
    if (known) return known;
    const { patient, ears } = this.#redis;
    const options = { connection: patient, prefix: QUEUE_PREFIX };
    const queue = new Queue(name, { ...options, streams: { events: { maxLen: 100 } } });
    const stalledInterval = timingsOf(timeoutMs).beatMs;
    const watchman = new Worker(name, null, { ...options, autorun: false, maxStalledCount: 0, stalledInterval });
    queue.on('error', this.#note);
    watchman.on('error', this.#note).on('stalled', (id) => ears.stalled(id));
    watchman.startStalledCheckTimer().catch(this.#note);
    this.#lanes.set(name, { queue, watchman });
    return { queue, watchman };
  }
}
