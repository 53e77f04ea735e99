import { onTestFinished } from 'vitest';
import { workbench } from '../../attempt/workbench.js';
import { type Cli, pinnedCli, startModelServer } from '../../support/model-server.js';

export const CLIS = ['claude', 'gemini', 'codex'] as const;
export const SETUPS = [...CLIS, 'gemini by ACP'] as const;

/** A workbench whose agent is the pinned CLI, talking to a model server of its own. */
export async function realCli(setup: (typeof SETUPS)[number]) {
  const cli = setup.split(' ')[0] as Cli;
  const server = await startModelServer();
  onTestFinished(server.close);
  const bench = workbench({ driver: cli === setup ? cli : 'acp', commandArgs: [] });
  const { command, model, env } = pinnedCli(cli, server, bench.home);
  Object.assign(bench.agent, { command, model });
  bench.config.env = env;
  return { ...bench, cli, server, sent: () => server.requests.map((request) => request.body).join('\n') };
}
