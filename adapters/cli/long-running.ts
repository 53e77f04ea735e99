// What `errand start` and `errand worker` have in common.
import type { Logger } from 'pino';
import { describeBilling } from '../../src/agents/drivers.js';
import type { Config } from '../../src/config/config.js';
import { configWarnings } from '../../src/config/warnings.js';
import { installedAgents } from '../../src/jobs/resolve/agents.js';
import { createLog } from '../../src/log.js';
import { createMask } from '../../src/secrets.js';
import { readableLog } from '../terminal/readable-log.js';
import type { Screen } from '../terminal/screen.js';

export function openLog(config: Config, screen: Screen): Logger {
  const destination = screen.output.isTTY ? readableLog(screen) : undefined;
  const log = createLog({ level: config.logLevel, mask: createMask(config.secrets), destination });
  // A stray rejection in a library is no reason to interrupt everybody's jobs.
  process.on('unhandledRejection', (err) => log.error({ err }, 'A background task failed'));
  return log;
}

export function onStopSignal(listener: () => void): void {
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, listener);
}

/** `withoutAgents` is the warning for a machine that has none. */
export function reportSetUp(config: Config, log: Logger, withoutAgents: string | null): void {
  const agents = installedAgents(config);
  for (const agent of agents) log.info(`The agent ${agent.name} ${describeBilling(agent, config)}.`);
  if (agents.length === 0 && withoutAgents) log.warn(withoutAgents);
  for (const warning of configWarnings(config)) log.warn(warning);
}
