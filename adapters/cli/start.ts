import { fstatSync } from 'node:fs';
import type { Logger } from 'pino';
import { billingOf } from '../../src/agents/drivers.js';
import { startBot } from '../../src/bot.js';
import type { Config } from '../../src/config/config.js';
import { loadConfig } from '../../src/config/load.js';
import { configWarnings } from '../../src/config/warnings.js';
import { howToGetAnAgent, installedAgents } from '../../src/jobs/resolve/agents.js';
import { createLog } from '../../src/log.js';
import { createMask } from '../../src/secrets.js';
import { startHttp } from '../http/server.js';
import { withApiToken } from '../http/token.js';
import { loadPlatforms } from '../platforms.js';
import { loadWorkers } from '../redis/load.js';
import { readableLog } from '../terminal/readable-log.js';
import { Screen } from '../terminal/screen.js';
import { Terminal } from '../terminal/terminal.js';
import { resumeOptimising } from './heap.js';

export interface StartOptions {
  terminal?: boolean;
}

/** Runs the bot until it is told to stop. */
export async function start(options: StartOptions): Promise<never> {
  const { stdin, stdout, env } = process;
  const config = withApiToken(loadConfig({ cwd: process.cwd(), env }));
  const chatsHere = options.terminal ?? (stdin.isTTY || (config.primary === null && !hasNoInput()));
  const screen = new Screen(stdout);
  const destination = stdout.isTTY ? readableLog(screen) : undefined;
  const log = createLog({ level: config.logLevel, mask: createMask(config.secrets), destination });
  // A stray rejection in an SDK is no reason to interrupt everybody's jobs.
  process.on('unhandledRejection', (err) => log.error({ err }, 'A background task failed'));

  const quit = new AbortController();
  const onQuit = (): void => quit.abort();
  const asked = new Promise((resolve) => quit.signal.addEventListener('abort', resolve));
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, onQuit);

  const platforms = await loadPlatforms(config, log);
  if (chatsHere) {
    const colour = Boolean(stdout.isTTY) && !env.NO_COLOR;
    platforms.push(
      new Terminal({ input: stdin, screen, user: env.USER || 'you', zone: config.timezone, colour, onQuit }),
    );
  }
  const bot = startBot(config, { log, platforms, workers: await loadWorkers(config, log) });
  const http = await startHttp(bot, config.http);
  resumeOptimising();
  report(config, log);
  if (chatsHere) screen.print(greeting(config));

  // Nothing else may be keeping the process alive: no platform, no input and no job.
  const keepAlive = setInterval(() => undefined, 2 ** 30);
  await asked;
  log.info('Stopping. Agent jobs continue at the next start.');
  await http?.stop();
  await bot.stop();
  clearInterval(keepAlive);
  process.exit(0);
}

/** As under a service manager, where standard input is /dev/null. */
const hasNoInput = (): boolean => fstatSync(0).isCharacterDevice();

function report(config: Config, log: Logger): void {
  log.info(`Errand is running. Its state is in ${config.home}.`);
  const agents = installedAgents(config);
  for (const agent of agents) {
    log.info(
      `The agent ${agent.name} bills ${billingOf(agent, config) === 'api_key' ? 'an API key' : 'its own login'}.`,
    );
  }
  if (agents.length === 0 && config.redisUrl === null) log.warn(howToGetAnAgent(config));
  for (const warning of configWarnings(config)) log.warn(warning);
}

function greeting({ defaults, primary }: Config): string {
  const first =
    defaults.agent === null ? 'Try "run git-status"' : `Say what ${defaults.agent} should do in ${defaults.project}`;
  const tokens = primary === null ? '\nNo Slack or Discord token is set; the README shows how to connect them.' : '';
  return `\n${first}, or send "help". /new starts another conversation, and /quit stops Errand.${tokens}\n`;
}
