import { statSync } from 'node:fs';
import { bindArguments } from '../agents/command.js';
import { listenToCommand } from '../agents/command-output.js';
import type { Verdict } from '../agents/driver.js';
import { agentEnv, driverOf, installHint, isSessionId } from '../agents/drivers.js';
import { guardedPaths } from '../agents/guarded-paths.js';
import { type Config, PERMISSIONS, type Project } from '../config/config.js';
import { findExecutable } from '../config/executables.js';
import { formatDuration } from '../durations.js';
import { codeOf, messageOf, Refusal } from '../errors.js';
import { alternatives } from '../spelling.js';
import type { AgentWork, Attempt, AttemptEvent, CommandWork, Outcome, Run } from './attempt.js';
import { childEnv } from './child-env.js';
import { type Exit, supervise } from './supervise.js';
import type { Watch } from './watchdog.js';

/** Runs one process to its end. Whatever goes wrong is an outcome, and no process of the attempt outlives it. */
export async function runAttempt(attempt: Attempt, config: Config, run: Run): Promise<Outcome> {
  const { work } = attempt;
  const session = work.kind === 'agent' ? work.session : null;
  const outcome: Outcome = {
    reason: 'stopped',
    exitCode: null,
    answer: '',
    error: null,
    setback: null,
    sessionId: session?.id ?? null,
    promptKept: false,
    sessionLost: false,
    usage: { costUsd: null, tokens: null, turns: null },
    meter: session?.meter ?? null,
    denied: [],
    files: [],
    changes: null,
  };
  if (run.signal.aborted) return outcome;

  const onEvent = (event: AttemptEvent): void => {
    // Kept so that an attempt that breaks down on our side still has its session and its cost.
    if (event.type === 'session') outcome.sessionId = event.id;
    else if (event.type === 'usage') Object.assign(outcome, { usage: event.usage, meter: event.meter });
    run.onEvent(event);
  };
  const watch = { attempt, maxOutputBytes: config.maxOutputBytes, signal: run.signal, onEvent };
  try {
    const project = findProject(attempt.project, config);
    if (work.kind === 'pull_request')
      throw new Refusal('invalid', 'A pull request needs a worktree. Set worktrees: true for the project.');
    const running =
      work.kind === 'agent' ? runAgent(work, project, config, watch) : runCommand(work, project, config, watch);
    const result = await running;
    return { ...outcome, ...result };
  } catch (error) {
    return { ...outcome, reason: 'error', error: explain(error) };
  }
}

async function runAgent(work: AgentWork, project: Project, config: Config, watch: Watch): Promise<Partial<Outcome>> {
  const agent = named('agent', work.agent, config.agents);
  const file = findExecutable(agent.command, { ...config.env, ...agent.env.set });
  if (!file)
    throw new Refusal(
      'not_found',
      `The agent ${agent.name} needs ${agent.command}, which was not found. ${installHint(agent)}`,
    );
  if (work.session && !isSessionId(agent, work.session.id)) {
    const error = `${work.session.id} is not a session of ${agent.name}. Check the id, or start afresh.`;
    return { reason: 'error', error, sessionId: null, sessionLost: true };
  }

  const ceiling = PERMISSIONS.indexOf(project.permissions);
  const permissions = PERMISSIONS.indexOf(work.permissions) > ceiling ? project.permissions : work.permissions;
  const env = agentEnv(agent, config);
  const launch = await driverOf(agent).prepare({
    ...work,
    permissions,
    model: work.model ?? agent.model,
    command: [file, ...agent.commandArgs],
    cwd: project.path,
    env,
    guarded: guardedPaths(config, project.path),
  });
  try {
    if (watch.signal.aborted) return {};
    const args = [...agent.commandArgs, ...launch.args];
    const program = { file, args, cwd: project.path, env: { ...env, ...launch.env } };
    const { exit, listener } = await supervise(program, watch, launch.listen);
    const { verdict, ...report } = listener.conclude(exit);
    // A CLI that had to be ended after its last word is not judged by how it took the signal.
    const exitCode = exit.cut === null ? exit.code : Number(verdict?.reason !== 'success');
    return { ...report, exitCode, ...(verdict ?? describeCut(exit, watch)) };
  } finally {
    launch.cleanUp?.();
  }
}

async function runCommand(
  work: CommandWork,
  project: Project,
  config: Config,
  watch: Watch,
): Promise<Partial<Outcome>> {
  const command = named('command', work.command, config.commands);
  const [file = '', ...args] = bindArguments(command, work.args);
  const program = { file, args, cwd: project.path, env: childEnv(config.env, command.env) };
  const { exit, listener } = await supervise(program, watch, (link) => listenToCommand(command, link));
  const ending = exit.cut === null ? listener.judge(exit) : describeCut(exit, watch);
  return { answer: listener.output(), exitCode: exit.code, ...ending };
}

function describeCut(exit: Exit, { attempt, maxOutputBytes }: Watch): Partial<Outcome> {
  const ended = (reason: Verdict['reason'], exitCode: number, error: string) => ({ reason, exitCode, error });
  if (exit.cut === 'timeout') {
    const limit = formatDuration(attempt.timeoutMs ?? 0);
    return ended(
      exit.cut,
      124,
      `It reached its time limit of ${limit}. For more time, add an option such as timeout=1h.`,
    );
  }
  if (exit.cut === 'idle_timeout') {
    const silence = formatDuration(attempt.idleTimeoutMs ?? 0);
    return ended(
      exit.cut,
      125,
      `It printed nothing for ${silence}. If it needs longer, raise idle_timeout in errand.yaml.`,
    );
  }
  if (exit.cut === 'output_limit') {
    const size = `${Number((maxOutputBytes / 2 ** 20).toPrecision(2))} MB`;
    return ended(exit.cut, 126, `It printed more than ${size}. Have it print less, or write to a file.`);
  }
  return { reason: 'stopped', exitCode: exit.code };
}

function findProject(name: string, config: Config): Project {
  const project = named('project', name, config.projects);
  if (statSync(project.path, { throwIfNoEntry: false })?.isDirectory()) return project;
  const remedy = 'Restore it, or correct the path in errand.yaml or ERRAND_PROJECT.';
  throw new Refusal('not_found', `The folder of the project ${name}, ${project.path}, does not exist. ${remedy}`);
}

function named<T>(kind: string, name: string, table: Record<string, T>): T {
  const found = Object.hasOwn(table, name) ? table[name] : undefined;
  if (found) return found;
  const names = Object.keys(table);
  const remedy = names.length > 0 ? alternatives(name, names) : 'Add it to errand.yaml.';
  throw new Refusal('not_found', `There is no ${kind} named ${name}. ${remedy}`);
}

function explain(error: unknown): string {
  if (error instanceof Refusal) return error.message;
  const program = /^spawn (.+) E[A-Z]+$/.exec(messageOf(error))?.[1];
  if (program && codeOf(error) === 'ENOENT') {
    return `${program} was not found, or the interpreter on its first line was not. Install it, or correct its path in errand.yaml.`;
  }
  if (program && codeOf(error) === 'EACCES') return `${program} may not be run. Make it executable with chmod +x.`;
  return `The run broke down: ${messageOf(error)}. Retry once that is put right.`;
}
