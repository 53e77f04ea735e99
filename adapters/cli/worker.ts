import type { Logger } from 'pino';
import type { Config } from '../../src/config/config.js';
import { loadConfig } from '../../src/config/load.js';
import { Refusal } from '../../src/errors.js';
import { profileOf, Worker } from '../../src/workers/host/worker.js';
import { RedisToBot } from '../redis/to-bot.js';
import { Screen } from '../terminal/screen.js';
import { resumeOptimising } from './heap.js';
import { onStopSignal, openLog, reportSetUp } from './long-running.js';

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
  const log = openLog(config, new Screen(stdout));

  const worker = new Worker(config, new RedisToBot(config.redisUrl, config.worker, log), log);
  const asked = new Promise<void>((resolve) => {
    let signals = 0;
    onStopSignal(() => (++signals === 1 ? resolve() : worker.stopJobs()));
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
  const { name, projects, concurrency } = profileOf(config);
  const names = projects.map((project) => project.name).join(', ') || 'none';
  log.info(`The worker ${name} is running, with room for ${concurrency} at a time. Its projects: ${names}.`);
  reportSetUp(config, log, 'No coding agent is installed here, so this worker runs only scripts.');
}
