import { Socket } from 'node:net';
import { constants } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { within } from '../../clock.js';
import type { ProcessIdentity } from '../attempt.js';
import { processTable } from '../process-table.js';
import { ATTEMPT_VARIABLE } from '../process-tree.js';

/** What a process wrote before it ended is in the pipe already; only a daemon that holds the pipe makes us wait. */
const DRAIN_MS = 200;

export interface Program {
  file: string;
  args: string[];
  cwd: string;
  env: Record<string, string>;
}

export interface Launch extends Program {
  attemptId: string;
  takesInput: boolean;
}

export interface Ending {
  /** For a signal, 128 and its number. */
  code: number;
  signal: NodeJS.Signals | null;
}

export const KILLED: Ending = { code: 137, signal: 'SIGKILL' };

export type Channel = 'stdout' | 'stderr';

/** None of these is called before the `Child` has been returned. */
export interface Observer {
  output(channel: Channel, chunk: Buffer): void;
  /** It could not start, or it is out of reach and may still be running. */
  failed(error: unknown): void;
}

/** A process that has been asked for, here or in the launcher. Input can be sent at once. */
export interface Child {
  /** Null after `failed`. */
  started: Promise<ProcessIdentity | null>;
  /** After `failed`, it counts as killed. */
  exited: Promise<Ending>;
  send(text: string): void;
  endInput(): void;
  /** Resolves once the last of its output has been observed. What a daemon writes later is dropped. */
  drain(): Promise<void>;
}

export interface OwnChild extends Child {
  /** Resolves once nothing holds its output open any more. */
  closed: Promise<unknown>;
}

interface Spawned {
  stdin: Writable | null;
  stdout: Readable;
  stderr: Readable;
  once(event: 'exit', listener: (code: number | null, signal: NodeJS.Signals | null) => void): unknown;
}

export function spawnOptions({ cwd, env, attemptId, takesInput }: Launch) {
  return {
    cwd,
    env: { ...env, [ATTEMPT_VARIABLE]: attemptId },
    stdio: [takesInput ? 'pipe' : 'ignore', 'pipe', 'pipe'] as ['pipe' | 'ignore', 'pipe', 'pipe'],
    // A session of its own keeps the terminal's Ctrl-C from it.
    detached: true,
  };
}

export function ownChild(pid: number, child: Spawned, { output }: Observer): OwnChild {
  const { stdin, stdout, stderr } = child;
  // Writing fails only if the process has gone, and its exit tells the rest.
  stdin?.on('error', () => stdin.destroy());
  stdout.on('data', (chunk: Buffer) => output('stdout', chunk));
  stderr.on('data', (chunk: Buffer) => output('stderr', chunk));
  const closed = Promise.all([stdout, stderr].map((pipe) => new Promise((resolve) => pipe.once('close', resolve))));
  return {
    started: Promise.resolve(processTable.identify(pid)),
    exited: new Promise((resolve) => {
      child.once('exit', (code, signal) =>
        resolve({ code: code ?? 128 + (signal ? constants.signals[signal] : 0), signal }),
      );
    }),
    closed,
    send: (text) => void (stdin?.writable && stdin.write(text)),
    endInput: () => void stdin?.end(),
    async drain() {
      await within(DRAIN_MS, closed);
      for (const pipe of [stdout, stderr]) {
        // Closing the pipe would kill a daemon at its next write, so what still comes is read and dropped.
        pipe.removeAllListeners('data').resume();
        if (pipe instanceof Socket) pipe.unref();
      }
    },
  };
}

/** For a process that could not start. Node tells why only a moment later. */
export function unstartedChild(cause: Promise<unknown>, { failed }: Observer): OwnChild {
  const told = cause.then(failed);
  const nothing = (): void => undefined;
  return {
    started: told.then(() => null),
    exited: told.then(() => KILLED),
    closed: told,
    send: nothing,
    endInput: nothing,
    drain: () => told,
  };
}
