import { Socket } from 'node:net';
import { constants } from 'node:os';
import type { Readable } from 'node:stream';
import { execa } from 'execa';
import { SECOND } from '../clock.js';
import type { Answer, AttemptEvent, Question } from './attempt.js';
import { type LineSplitter, splitLines } from './line-splitter.js';
import { openQuestions } from './open-questions.js';
import { processTable } from './process-table.js';
import { ATTEMPT_VARIABLE, cpuTimeOfTools, endProcesses } from './process-tree.js';
import { type Cut, type Watch, watchLimits } from './watchdog.js';

const KILL_AFTER_MS = 5 * SECOND;
const AGENT_HEAD_START_MS = 2 * SECOND;
const LONGEST_COMMAND_LINE = 64 * 1024;
/** What a process wrote before it ended is in the pipe already; only a daemon that holds the pipe makes us wait. */
const DRAIN_MS = 200;

export interface Program {
  file: string;
  args: string[];
  cwd: string;
  env: Record<string, string>;
}

/** What a listener can do to the running process. */
export interface Link {
  emit(event: AttemptEvent): void;
  send(text: string): void;
  endInput(): void;
  /** Asks people, while the clocks stand still. It is refused if nobody can be asked, or once it is withdrawn. */
  ask(question: Question, signal?: AbortSignal): Promise<Answer>;
  /** Ends it because of a fault on our side, which `supervise` then throws. */
  fail(error: unknown): void;
  /** Ends it now. */
  halt(): void;
  /** Ends it once it has gone `ms` without its tools doing any work. Null calls that off. */
  expectExit(ms: number | null): void;
}

export interface Listener {
  stdout(line: string): void;
  stderr(line: string): void;
  /** A last word with the process before it is signalled. Must settle promptly. */
  beforeStop?(): Promise<void>;
}

export interface Exit {
  /** For a signal, 128 and its number. */
  code: number;
  signal: NodeJS.Signals | null;
  /** Null if it ended by itself. */
  cut: Cut | null;
}

/**
 * Runs a process within the attempt's limits, and feeds its lines to a listener. Throws if it cannot start, or if the
 * listener throws. Only a command that ends by itself may leave anything alive.
 */
export async function supervise<L extends Listener>(
  program: Program,
  watch: Watch,
  listen: (link: Link) => L,
): Promise<{ exit: Exit; listener: L }> {
  const { attempt } = watch;
  const isAgent = attempt.work.kind === 'agent';
  const child = execa(program.file, program.args, {
    cwd: program.cwd,
    env: { ...program.env, [ATTEMPT_VARIABLE]: attempt.id },
    extendEnv: false,
    stdin: isAgent ? 'pipe' : 'ignore',
    // A session of its own keeps the terminal's Ctrl-C from it.
    detached: true,
    buffer: false,
    encoding: 'buffer',
    reject: false,
  });
  if (child.pid === undefined) throw (await child).cause;

  const root = { id: attempt.id, process: processTable.identify(child.pid) };
  const exited = new Promise<Omit<Exit, 'cut'>>((resolve) => {
    child.once('exit', (code, signal) =>
      resolve({ code: code ?? 128 + (signal ? constants.signals[signal] : 0), signal }),
    );
  });
  const pipes = [child.stdout, child.stderr];
  const drained = Promise.all(pipes.map((pipe) => new Promise((resolve) => pipe.once('close', resolve))));

  let cutShort: (reason: Cut) => void;
  const cutting = new Promise<Cut>((resolve) => {
    cutShort = resolve;
  });
  const limits = watchLimits(
    watch,
    () => cpuTimeOfTools(root),
    (reason) => cutShort(reason),
  );
  const faults: unknown[] = [];
  const fail = (error: unknown): void => {
    faults.push(error);
    cutShort('halted');
  };
  const guarded = (action: () => void): void => {
    try {
      if (faults.length === 0) action();
    } catch (error) {
      fail(error);
    }
  };
  const questions = openQuestions(watch.ask, (isWaiting) => (isWaiting ? limits.stopClocks() : limits.startClocks()));

  const emit = (event: AttemptEvent): void => guarded(() => watch.onEvent(event));
  emit({ type: 'spawned', process: root.process });
  const listener = listen({
    emit,
    // execa absorbs the error of writing to a process that has gone; its exit tells the rest.
    send: (text) => void (child.stdin?.writable && child.stdin.write(text)),
    endInput: () => void child.stdin?.end(),
    ask: questions.ask,
    fail,
    halt: () => cutShort('halted'),
    expectExit: limits.expectExit,
  });
  const longest = isAgent ? undefined : LONGEST_COMMAND_LINE;
  const read = (pipe: Readable, lines: LineSplitter): (() => void) => {
    pipe.on('data', (chunk: Buffer) => guarded(() => limits.admit(chunk.length) && lines.write(chunk)));
    return () => {
      // Closing the pipe would kill a daemon at its next write, so what still comes is read and dropped.
      pipe.removeAllListeners('data').resume();
      if (pipe instanceof Socket) pipe.unref();
      if (!limits.overflowed()) guarded(lines.end);
    };
  };
  const readers = [
    read(
      child.stdout,
      splitLines((line) => listener.stdout(line), longest),
    ),
    read(
      child.stderr,
      splitLines((line) => listener.stderr(line), longest),
    ),
  ];

  const cut = await Promise.race([cutting, exited.then(() => null)]);
  limits.lift();
  questions.withdrawAll();
  if (cut) await listener.beforeStop?.();
  if (cut || isAgent) {
    await endProcesses([root], { headStartMs: isAgent ? AGENT_HEAD_START_MS : 0, killAfterMs: KILL_AFTER_MS });
  }
  const ending = await within(KILL_AFTER_MS, exited);
  await within(DRAIN_MS, drained);
  for (const stopReading of readers) stopReading();

  if (faults.length > 0) throw faults[0];
  const exit = { code: 137, signal: 'SIGKILL' as const, ...ending };
  return { listener, exit: { ...exit, cut: cut ?? (limits.overflowed() ? 'output_limit' : null) } };
}

function within<T>(ms: number, promise: Promise<T>): Promise<T | null> {
  return new Promise((resolve) => {
    // After a stall, timers fire before pipes are read; `setImmediate` gives the pipes their turn.
    const timer = setTimeout(() => setImmediate(resolve, null), ms);
    promise.then(resolve).finally(() => clearTimeout(timer));
  });
}
