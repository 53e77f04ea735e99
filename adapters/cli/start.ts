import { fstatSync } from 'node:fs';
import { startBot } from '../../src/bot.js';
import type { Config } from '../../src/config/config.js';
import { loadConfig } from '../../src/config/load.js';
import { howToGetAnAgent } from '../../src/jobs/resolve/agents.js';
import { startHttp } from '../http/server.js';
import { withApiToken } from '../http/token.js';
import { loadPlatforms } from '../platforms.js';
import { loadWorkers } from '../redis/load.js';
import { Screen } from '../terminal/screen.js';
import { Terminal } from '../terminal/terminal.js';
import { resumeOptimising } from './heap.js';
import { onStopSignal, openLog, reportSetUp } from './long-running.js';

export interface StartOptions {
  terminal?: boolean;
}

/** Runs the bot until it is told to stop. */
export async function start(options: StartOptions): Promise<never> {
  const { stdin, stdout, env } = process;
  const config = withApiToken(loadConfig({ cwd: process.cwd(), env }));
  const chatsHere = options.terminal ?? (stdin.isTTY || (config.primary === null && !hasNoInput()));
  const screen = new Screen(stdout);
  const log = openLog(config, screen);

  const quit = new AbortController();
  const onQuit = (): void => quit.abort();
  const asked = new Promise((resolve) => quit.signal.addEventListener('abort', resolve));
  onStopSignal(onQuit);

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
  log.info(`Errand is running. Its state is in ${config.home}.`);
  reportSetUp(config, log, config.redisUrl === null ? howToGetAnAgent(config) : null);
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

function greeting({ defaults, primary }: Config): string {
  const first =
    defaults.agent === null ? 'Try "run git-status"' : `Say what ${defaults.agent} should do in ${defaults.project}`;
  const tokens = primary === null ? '\nNo Slack or Discord token is set; the README shows how to connect them.' : '';
  return `\n${first}, or send "help". /new starts another conversation, and /quit stops Errand.${tokens}\n`;
}
