import { statSync } from 'node:fs';
import { bindArguments } from '../agents/command.js';
import { listenToCommand } from '../agents/command-output.js';
import { SessionLost } from '../agents/verdicts.js';
import type { Config, Project } from '../config/config.js';
import { entryNamed } from '../config/names.js';
import { codeOf, messageOf, Refusal } from '../errors.js';
import type { Attempt, AttemptEvent, CommandWork, Outcome, Run } from './attempt.js';
import { childEnv } from './child-env.js';
import { runAgent } from './run-agent.js';
import { supervise } from './supervise.js';
import { describeCut, type Watch } from './watchdog.js';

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
    sessionId: session && !session.fork ? session.id : null,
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
  const watch = {
    attempt,
    maxOutputBytes: config.maxOutputBytes,
    signal: run.signal,
    onEvent,
    ask: run.ask?.bind(run),
  };
  try {
    const project = findProject(attempt.project, config);
    if (work.kind === 'pull_request')
      throw new Refusal('invalid', 'A pull request needs a worktree. Set worktrees: true for the project.');
    const running =
      work.kind === 'agent'
        ? runAgent(work, { agent: entryNamed(config.agents, work.agent, 'agent'), project, config }, watch)
        : runCommand(work, project, config, watch);
    const result = await running;
    return { ...outcome, ...result };
  } catch (error) {
    if (error instanceof SessionLost) {
      return { ...outcome, reason: 'error', error: error.message, sessionId: null, sessionLost: true };
    }
    return { ...outcome, reason: 'error', error: explain(error) };
  }
}

async function runCommand(
  work: CommandWork,
  project: Project,
  config: Config,
  watch: Watch,
): Promise<Partial<Outcome>> {
  const command = entryNamed(config.commands, work.command, 'command');
  const [file = '', ...args] = bindArguments(command, work.args);
  const program = { file, args, cwd: project.path, env: childEnv(config.env, command.env) };
  const { exit, listener } = await supervise(program, watch, (link) => listenToCommand(command, link));
  const ending = exit.cut === null ? listener.judge(exit) : describeCut(exit, watch);
  return { answer: listener.output(), exitCode: exit.code, ...ending };
}

function findProject(name: string, config: Config): Project {
  const project = entryNamed(config.projects, name, 'project');
  if (statSync(project.path, { throwIfNoEntry: false })?.isDirectory()) return project;
  const remedy = 'Restore it, or correct the path in errand.yaml or ERRAND_PROJECT.';
  throw new Refusal('not_found', `The folder of the project ${name}, ${project.path}, does not exist. ${remedy}`);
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
