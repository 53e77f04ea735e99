import type { Logger } from 'pino';
import { startCostNotices } from './chat/cost-notices.js';
import { ChatLink } from './chat/link.js';
import type { ChatPlatform, Connection } from './chat/platform.js';
import { postChanges } from './chat/posts.js';
import { type Clock, SECOND, systemClock } from './clock.js';
import type { Config } from './config/config.js';
import { type Core, openCore } from './core.js';
import { Executor } from './executor/executor.js';
import { fallBackAutomatically } from './executor/fallback.js';
import { startRetention } from './jobs/retention.js';
import { withdrawQuestionsOfEndedAttempts } from './questions/decide.js';
import { runPanels } from './reviews/panel.js';
import { startScheduler } from './schedules/scheduler.js';
import { startOutgoingHooks } from './webhooks/outgoing.js';
import type { LinkToWorkers } from './workers/links.js';

export interface Bot {
  core: Core;
  /** The state of each chat platform, and of Redis where there are workers. */
  connections(): [name: string, connection: Connection][];
  /** Resolves once the remains of a crash are cleared up. Requests are accepted before that. */
  recovered: Promise<void>;
  /** Stops intake, stops the jobs, flushes the outbox and closes the store. */
  stop(): Promise<void>;
}

// With the default grace for commands and the wait before SIGKILL, a stop stays within ten seconds.
const FLUSH_AT_MOST_MS = 4 * SECOND;
const FLUSH_AT_LEAST_MS = SECOND;

interface Parts {
  log: Logger;
  platforms: ChatPlatform[];
  /** Where `REDIS_URL` is set. */
  workers?: LinkToWorkers | null;
  clock?: Clock;
}

export function startBot(config: Config, parts: Parts): Bot {
  const { log, platforms, workers = null, clock = systemClock } = parts;
  const core = openCore(config, clock, log);
  const names = platforms.map(({ name }) => name);
  postChanges(core, names);
  const hooks = startOutgoingHooks(core);
  withdrawQuestionsOfEndedAttempts(core);
  fallBackAutomatically(core);
  runPanels(core);
  const executor = new Executor(core, workers);
  const links = platforms.map((platform) => new ChatLink(core, platform));
  const timers = [startRetention(core), startCostNotices(core, names), startScheduler(core, links)];

  const stop = async (): Promise<void> => {
    const began = clock.now();
    for (const stopTimer of timers) stopTimer();
    await Promise.all([...links.map((link) => link.stopListening()), executor.stop()]);
    const deadline = Math.max(began + FLUSH_AT_MOST_MS, clock.now() + FLUSH_AT_LEAST_MS);
    await Promise.all([...links.map((link) => link.flush(deadline)), hooks.flushAndStop(deadline)]);
    core.store.close();
  };
  let stopping: Promise<void> | undefined;
  const connections: Bot['connections'] = () => {
    const chats = links.map(({ platform, connection }): [string, Connection] => [platform.name, connection]);
    return workers ? [...chats, ['redis', workers.connection()]] : chats;
  };
  return { core, connections, recovered: executor.start(), stop: () => (stopping ??= stop()) };
}
