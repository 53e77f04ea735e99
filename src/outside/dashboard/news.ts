import { setTimeout as sleep } from 'node:timers/promises';
import type { Bot } from '../../bot.js';
import { type AgentQuota, agentQuotas } from '../../chat/commands/quota.js';
import type { Connection } from '../../chat/platform.js';
import { SECOND } from '../../clock.js';
import type { Core } from '../../core.js';
import type { Job } from '../../jobs/job.js';
import { listWorkers, type WorkerStatus } from '../../workers/list.js';

/** A page that hears nothing for several of these knows that its connection is dead. */
const HEARTBEAT_MS = 5 * SECOND;
const GATHER_MS = 200;
const MOST_NAMED = 200;

export interface News {
  /** The bot's clock, by which countdowns run. */
  now: number;
  /** The jobs that have changed since the last news. `all` is any of them, and comes first on each connection. */
  jobs: string[] | 'all';
  schedules: boolean;
  connections: (Connection & { platform: string })[];
  agents: AgentQuota[];
  workers: WorkerStatus[];
}

interface Reader {
  jobs: Set<string> | 'all';
  schedules: boolean;
  wake(): void;
}

/** Tells each open dashboard what has changed. Changes are merged while a reader is busy, so none builds up a queue. */
export class NewsDesk {
  readonly #readers = new Set<Reader>();

  constructor(
    private readonly core: Core,
    private readonly connections: Bot['connections'],
  ) {
    core.store.schedules.onChange(() => this.#tellAll({ schedules: true }));
    core.changes.on('purged', () => core.store.afterCommit(() => this.#tellAll({ jobs: 'all' })));
  }

  #tellAll(change: Partial<Reader>): void {
    for (const reader of this.#readers) Object.assign(reader, change).wake();
  }

  async *follow(signals: AbortSignal[]): AsyncGenerator<News, void> {
    const reader: Reader = { jobs: 'all', schedules: true, wake: () => undefined };
    const onJob = ({ id }: Job): void => {
      if (reader.jobs !== 'all' && reader.jobs.add(id).size > MOST_NAMED) reader.jobs = 'all';
      reader.wake();
    };
    const wake = (): void => reader.wake();
    const subscriptions = [this.core.events.on('job:created', onJob), this.core.events.on('job:updated', onJob)];
    const heartbeat = setInterval(wake, HEARTBEAT_MS);
    for (const signal of signals) signal.addEventListener('abort', wake);
    this.#readers.add(reader);
    try {
      while (!signals.some(({ aborted }) => aborted)) {
        const woken = new Promise<void>((resolve) => {
          reader.wake = resolve;
        });
        yield this.#takeNews(reader);
        await Promise.all([woken, sleep(GATHER_MS)]);
      }
    } finally {
      this.#readers.delete(reader);
      clearInterval(heartbeat);
      for (const unsubscribe of subscriptions) unsubscribe();
      for (const signal of signals) signal.removeEventListener('abort', wake);
    }
  }

  #takeNews(reader: Reader): News {
    const { jobs, schedules } = reader;
    reader.jobs = new Set();
    reader.schedules = false;
    return {
      now: this.core.clock.now(),
      jobs: jobs === 'all' ? jobs : [...jobs],
      schedules,
      connections: this.connections().map(([platform, connection]) => ({ platform, ...connection })),
      agents: agentQuotas(this.core),
      workers: listWorkers(this.core),
    };
  }
}
