import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import type { Agent, Command, Config } from '../../src/config/config.js';
import type { AgentWork, Attempt, AttemptEvent, Outcome, Run } from '../../src/executor/attempt.js';
import { killStrays } from '../../src/executor/process-tree.js';
import { runAttempt } from '../../src/executor/run-attempt.js';
import { jobFiles } from '../../src/store/job-files.js';
import { scratchFolder } from '../support/model-server.js';

const STAND_IN = fileURLToPath(new URL('../support/stand-in-agent.mjs', import.meta.url));

const JOB = 'job-2026-01-01-abc123';

export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  'base64',
);

type Fields = Partial<Attempt> & Pick<Run, 'ask'>;

/** People who give these answers in turn: true, the labels that they choose, or their reason for refusing. */
export function people(...answers: (true | string[] | string)[]) {
  const questions = [];
  async function ask(question) {
    questions.push(question);
    const answer = answers.shift() ?? 'Not expected';
    if (typeof answer === 'string') return { granted: false, reason: answer };
    return { granted: true, chosen: answer === true ? [] : answer };
  }
  return { ask, questions };
}

export function commandOf(fields: Partial<Command>): Command {
  return {
    name: 'script',
    description: null,
    run: ['true'],
    args: [],
    project: null,
    timeoutMs: null,
    idleTimeoutMs: null,
    confirm: false,
    adminsOnly: false,
    parallel: false,
    retryOn: { exitCodes: [], pattern: null },
    env: { pass: [], set: {} },
    ...fields,
  };
}

/** A scratch home and project, with a configuration whose only agent is the stand-in. */
export function workbench(agentFields: Partial<Agent> = {}) {
  const home = scratchFolder();
  const project = join(home, 'project');
  mkdirSync(project);
  const agent: Agent = {
    name: 'agent',
    driver: 'claude',
    command: process.execPath,
    commandArgs: [STAND_IN],
    model: null,
    idleTimeoutMs: null,
    env: { pass: [], set: {} },
    fallback: null,
    autoFallback: false,
    ...agentFields,
  };
  const config = {
    home: join(home, '.errand'),
    files: [],
    env: { PATH: '/usr/bin:/bin', HOME: home },
    maxOutputBytes: 50 * 2 ** 20,
    projects: { app: { name: 'app', path: project, channels: [], permissions: 'full' } },
    agents: { agent },
    commands: {},
  } as Config;
  const started: { id: string; process: null }[] = [];
  onTestFinished(async () => {
    await killStrays(started);
    rmSync(home, { recursive: true, force: true });
  });

  function start(work: Attempt['work'], { ask, ...fields }: Fields = {}) {
    const attempt = {
      id: randomUUID(),
      jobId: JOB,
      project: 'app',
      work,
      timeoutMs: null,
      idleTimeoutMs: null,
      ...fields,
    };
    const events: AttemptEvent[] = [];
    const stopper = new AbortController();
    started.push({ id: attempt.id, process: null });
    return {
      events,
      outcome: runAttempt(attempt, config, { signal: stopper.signal, onEvent: (event) => events.push(event), ask }),
      abort: () => stopper.abort(),
      logs: (type: string) => events.flatMap((event) => (event.entry?.type === type ? event.entry.text : [])),
      last: (type: string) => events.findLast((event) => event.type === type),
      pid: (): number => events[0].process.pid,
    };
  }

  return {
    home,
    project,
    config,
    agent,
    start,
    ask: (prompt: string, work: Partial<AgentWork> = {}, fields: Fields = {}) => start(agentWork(prompt, work), fields),
    /** Runs a shell script as a configured command. */
    shell(script: string, fields: Partial<Attempt> = {}, command: Partial<Command> = {}) {
      config.commands.script = commandOf({ run: ['sh', '-c', script], ...command });
      return start({ kind: 'command', command: 'script', args: [] }, fields);
    },
    read: (name: string) => (existsSync(join(project, name)) ? readFileSync(join(project, name), 'utf8') : ''),
    write(name: string, content: string) {
      mkdirSync(join(project, name, '..'), { recursive: true });
      writeFileSync(join(project, name), content);
      return join(project, name);
    },
    /** Stores files as the job's incoming ones, and gives the work's `attachments`. */
    attach(files: Record<string, string | Buffer>) {
      const { incoming } = jobFiles(config.home, JOB);
      mkdirSync(incoming, { recursive: true });
      for (const [name, content] of Object.entries(files)) writeFileSync(join(incoming, name), content);
      return Object.keys(files).map((name) => ({ jobId: JOB, name }));
    },
    outgoing: (name: string) => readFileSync(join(jobFiles(config.home, JOB).outgoing, name), 'utf8'),
    /** Makes a folder where a worktree would be, and runs there from now on. */
    moveToWorktree(name: string) {
      config.projects.app.path = join(config.home, 'worktrees/app', name);
      mkdirSync(config.projects.app.path, { recursive: true });
      return config.projects.app.path;
    },
    standInRuns: () =>
      readFileSync(join(home, 'stand-in-runs.jsonl'), 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
  };
}

export function agentWork(prompt: string, fields: Partial<AgentWork> = {}): AgentWork {
  const defaults = { model: null, session: null, maxTurns: null, budgetUsd: null, isWorkflow: false, attachments: [] };
  return { kind: 'agent', agent: 'agent', prompt, permissions: 'edit', ...defaults, ...fields };
}

export const after = ({ sessionId, meter }: Outcome) => ({ session: { id: sessionId, meter, fork: false } });
export const forkOf = ({ sessionId, meter }: Outcome) => ({ session: { id: sessionId, meter, fork: true } });

/** A zombie counts as dead: in a container there may be nobody to collect it. */
export function isAlive(pid: number): boolean {
  const { stdout } = spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' });
  return /^\s*[^Z\s]/.test(stdout);
}
