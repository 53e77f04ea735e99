import { SECOND, within } from '../clock.js';
import type { Answer, AttemptEvent, Question } from './attempt.js';
import { type Ending, KILLED, type Program } from './launch/child.js';
import { startChild } from './launch/start-child.js';
import { splitLines } from './line-splitter.js';
import { openQuestions } from './open-questions.js';
import { cpuTimeOfTools, endProcesses, type Root } from './process-tree.js';
import { type Cut, type Watch, watchLimits } from './watchdog.js';

const KILL_AFTER_MS = 5 * SECOND;
const AGENT_HEAD_START_MS = 2 * SECOND;
const LONGEST_COMMAND_LINE = 64 * 1024;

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

export interface Exit extends Ending {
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
  const root: Root = { id: attempt.id, process: null };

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
  const longest = isAgent ? undefined : LONGEST_COMMAND_LINE;
  const lines = {
    stdout: splitLines((line) => listener.stdout(line), longest),
    stderr: splitLines((line) => listener.stderr(line), longest),
  };
  const child = startChild(
    { ...program, attemptId: attempt.id, takesInput: isAgent },
    {
      output: (channel, chunk) => guarded(() => limits.admit(chunk.length) && lines[channel].write(chunk)),
      failed: fail,
    },
  );
  const listener = listen({
    emit,
    send: child.send,
    endInput: child.endInput,
    ask: questions.ask,
    fail,
    halt: () => cutShort('halted'),
    expectExit: limits.expectExit,
  });
  root.process = await child.started;
  if (root.process) emit({ type: 'spawned', process: root.process });

  const cut = await Promise.race([cutting, child.exited.then(() => null)]);
  limits.lift();
  questions.withdrawAll();
  if (cut) await listener.beforeStop?.();
  if (cut || isAgent) {
    await endProcesses([root], { headStartMs: isAgent ? AGENT_HEAD_START_MS : 0, killAfterMs: KILL_AFTER_MS });
  }
  const ending = (await within(KILL_AFTER_MS, child.exited)) ?? KILLED;
  await child.drain();
  if (!limits.overflowed()) for (const { end } of Object.values(lines)) guarded(end);
  if (faults.length > 0) throw faults[0];
  return { listener, exit: { ...ending, cut: cut ?? (limits.overflowed() ? 'output_limit' : null) } };
}
