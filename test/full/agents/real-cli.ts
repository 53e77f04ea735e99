import { onTestFinished } from 'vitest';
import type { DriverName } from '../../../src/config/config.js';
import { workbench } from '../../attempt/workbench.js';
import { pinnedCli, startModelServer } from '../../support/model-server.js';

/** A workbench whose agent is the pinned CLI, talking to a model server of its own. */
export async function realCli(driver: DriverName) {
  const server = await startModelServer();
  onTestFinished(server.close);
  const bench = workbench({ driver, commandArgs: [] });
  const { command, model, env } = pinnedCli(driver, server, bench.home);
  Object.assign(bench.agent, { command, model });
  bench.config.env = env;
  return { ...bench, server, sent: () => server.requests.map((request) => request.body).join('\n') };
}
