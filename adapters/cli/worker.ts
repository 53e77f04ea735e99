import type { Logger } from 'pino';
import type { Config } from '../../src/config/config.js';
import { loadConfig } from '../../src/config/load.js';
import { configWarnings } from '../../src/config/warnings.js';
import { Refusal } from '../../src/errors.js';
import { createLog } from '../../src/log.js';
import { createMask } from '../../src/secrets.js';
import { profileOf, Worker } from '../../src/workers/host/worker.js';
import { RedisToBot } from '../redis/to-bot.js';
import { readableLog } from '../terminal/readable-log.js';
import { Screen } from '../terminal/screen.js';
import { resumeOptimising } from './heap.js';

/** Runs jobs for a bot on another machine. The first signal drains it, and a second stops its jobs. */
export async function work(): Promise<never> {
  const { stdout, env } = process;
  const config = loadConfig({ cwd: process.cwd(), env });
  if (config.redisUrl === null) {
    throw new Refusal(
      'invalid',
      "A worker gets its jobs through Redis. Set REDIS_URL to the same address as the bot's.",
    );
  }
  const destination = stdout.isTTY ? readableLog(new Screen(stdout)) : undefined;
  const log = createLog({ level: config.logLevel, mask: createMask(config.secrets), destination });
  // A stray rejection in a library is no reason to interrupt the jobs.
  process.on('unhandledRejection', (err) => log.error({ err }, 'A background task failed'));

  const worker = new Worker(config, new RedisToBot(config.redisUrl, config.worker, log), log);
  const asked = new Promise<void>((resolve) => {
    let signals = 0;
    const onSignal = (): void => (++signals === 1 ? resolve() : worker.stopJobs());
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, onSignal);
  });
  await worker.start();
  resumeOptimising();
  report(config, log);

  await asked;
  log.info('Finishing the running jobs, and taking no more. Send the signal again to stop them.');
  await worker.drain();
  process.exit(0);
}

function report(config: Config, log: Logger): void {
  const { name, agents, projects, concurrency } = profileOf(config);
  const names = projects.map((project) => project.name).join(', ') || 'none';
  log.info(`The worker ${name} is running, with room for ${concurrency} at a time. Its projects: ${names}.`);
  for (const agent of agents)
    log.info(`The agent ${agent.name} bills ${agent.notional ? 'its own login' : 'an API key'}.`);
  if (agents.length === 0) log.warn('No coding agent is installed here, so this worker runs only scripts.');
  for (const warning of configWarnings(config)) log.warn(warning);
}
