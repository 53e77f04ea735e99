import { MINUTE } from '../clock.js';
import type { Command, Config } from '../config/config.js';
import type { Attempt, Outcome, Run } from '../executor/attempt.js';
import { runAttempt } from '../executor/run-attempt.js';

const DEFAULT_TIME_LIMIT_MS = 30 * MINUTE;

/** The arguments of `runAttempt`. */
export interface Assignment {
  attempt: Attempt;
  config: Config;
  run: Run;
}

/** Runs a program in the project's folder as part of an attempt: logged, bounded, cancellable and traceable. */
export function runStep(
  { attempt, config, run }: Assignment,
  name: string,
  words: Command['run'],
  env: Record<string, string> = {},
): Promise<Outcome> {
  const limits = { timeoutMs: attempt.timeoutMs ?? DEFAULT_TIME_LIMIT_MS, idleTimeoutMs: attempt.idleTimeoutMs };
  const command: Command = {
    name,
    description: null,
    run: words,
    args: [],
    project: null,
    ...limits,
    confirm: false,
    adminsOnly: false,
    parallel: false,
    retryOn: { exitCodes: [], pattern: null },
    env: { pass: [], set: env },
  };
  const step: Attempt = { ...attempt, ...limits, workspace: null, work: { kind: 'command', command: name, args: [] } };
  return runAttempt(step, { ...config, commands: { [name]: command } }, run);
}

/** What of a step that did not succeed becomes the attempt's outcome. */
export function failureOf({ reason, exitCode, answer, error }: Outcome, remedy: string): Partial<Outcome> {
  return { reason, exitCode, answer, error: error && `${error} ${remedy}` };
}
