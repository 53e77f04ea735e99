import { execa } from 'execa';
import { SECOND } from '../clock.js';
import type { Agent, Config } from '../config/config.js';
import { createMask, excerpt } from '../secrets.js';
import { agentEnv } from './drivers.js';

const WITHIN_MS = 30 * SECOND;

/** `fault` goes on a sentence that starts with the command. */
export async function askVersion(
  file: string,
  agent: Agent,
  config: Config,
): Promise<{ version: string } | { fault: string }> {
  const { failed, timedOut, stdout, stderr, code, exitCode, signal } = await execa(
    file,
    [...agent.commandArgs, '--version'],
    {
      // Not in a project, whose settings some agents load whatever they are asked.
      cwd: '/',
      env: agentEnv(agent, config),
      extendEnv: false,
      stdin: 'ignore',
      timeout: WITHIN_MS,
      killSignal: 'SIGKILL',
      maxBuffer: 64 * 1024,
      reject: false,
    },
  );
  if (!failed) return { version: /\d+\.\d+[\w.+-]*/.exec(`${stdout}\n${stderr}`)?.[0] ?? '(version unknown)' };
  const said = excerpt(stderr.trim().split('\n')[0] ?? '', 200, createMask(config.secrets));
  return { fault: timedOut ? 'did not end' : `failed (${said || (code ?? exitCode ?? signal)})` };
}
