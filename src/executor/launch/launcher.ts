import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { Socket } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { SECOND } from '../../clock.js';
import type { ProcessIdentity } from '../attempt.js';
import { splitLines } from '../line-splitter.js';
import { type Child, type Ending, KILLED, type Launch, type Observer } from './child.js';
import type { News, Ready, Request } from './messages.js';

const IDLE_MS = 5 * SECOND;
/** Counted one by one, so that a stall of the whole machine counts once. */
const MOST_SILENT_SECONDS = 5;
// What makes it quick to fork is that it is small.
const NODE_FLAGS = ['--max-semi-space-size=1', '--no-parallel-scavenge'];

/** A small process that starts others on behalf of this one. It retires when it has been idle for a while. */
export class Launcher {
  /** `broken` means that it never became ready. */
  state: 'starting' | 'ready' | 'gone' | 'broken' = 'starting';
  readonly #process: ChildProcessByStdio<Writable, Readable, null>;
  readonly #followers = new Map<number, (news: News) => void>();
  /** The children whose `start` or `drain` it has yet to answer. */
  readonly #unanswered = new Set<number>();
  readonly #watch = setInterval(() => this.#killIfStuck(), SECOND).unref();
  #silentSeconds = 0;
  #lastId = 0;
  #idle: NodeJS.Timeout | undefined;

  constructor(program = new URL('launcher-process.js', import.meta.url)) {
    this.#process = spawn(process.execPath, [...NODE_FLAGS, fileURLToPath(program)], {
      cwd: '/',
      env: {},
      detached: true,
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    this.#process.on('error', () => this.#lose()).unref();
    // It could not start, and may have no pipes. The error follows.
    if (this.#process.pid === undefined) return;
    const { stdin, stdout } = this.#process;
    // Whatever it said before it went is still to be read, and its end is noticed after that.
    stdin.on('error', () => stdin.destroy());
    stdout.on('data', splitLines((line) => this.#hear(line)).write).on('error', () => this.#lose());
    stdout.on('close', () => this.#lose());
    this.#noteLoad();
  }

  start(launch: Launch, observer: Observer): Child {
    const id = ++this.#lastId;
    const [started, exited, drained] = [deferred<ProcessIdentity | null>(), deferred<Ending>(), deferred<void>()];
    this.#followers.set(id, (news) => {
      if (news.kind === 'started') started.resolve(news.identity);
      else if (news.kind === 'output') observer.output(news.channel, Buffer.from(news.base64, 'base64'));
      else if (news.kind === 'exited') exited.resolve(news.ending);
      else if (news.kind === 'drained') drained.resolve();
      else observer.failed(Object.assign(new Error(news.message), { code: news.code }));
    });
    this.#noteLoad();
    this.#ask({ id, kind: 'start', launch });
    return {
      started: started.promise,
      exited: exited.promise,
      send: (text) => this.#ask({ id, kind: 'send', text }),
      endInput: () => this.#ask({ id, kind: 'end_input' }),
      drain: () => {
        this.#ask({ id, kind: 'drain' });
        return drained.promise;
      },
    };
  }

  retire(): void {
    if (this.state !== 'broken') this.state = 'gone';
    this.#process.stdin.end();
  }

  #ask(request: Request): void {
    if (!this.#followers.has(request.id)) return;
    if (request.kind === 'start' || request.kind === 'drain') this.#unanswered.add(request.id);
    const { stdin } = this.#process;
    // Each write wakes the launcher, so a start and its prompt go together.
    stdin.cork();
    stdin.write(`${JSON.stringify(request)}\n`);
    queueMicrotask(() => stdin.uncork());
  }

  #hear(line: string): void {
    const news = JSON.parse(line) as News | Ready;
    if (news.kind === 'ready') {
      if (this.state === 'starting') this.state = 'ready';
      return;
    }
    this.#silentSeconds = 0;
    if (news.kind === 'started' || news.kind === 'drained') this.#unanswered.delete(news.id);
    this.#followers.get(news.id)?.(news);
    if (news.kind !== 'drained') return;
    this.#followers.delete(news.id);
    this.#noteLoad();
  }

  /** While it is idle, it keeps no program from ending. */
  #noteLoad(): void {
    const { stdout } = this.#process;
    const isIdle = this.#followers.size === 0;
    if (stdout instanceof Socket) stdout[isIdle ? 'unref' : 'ref']();
    clearTimeout(this.#idle);
    if (isIdle) this.#idle = setTimeout(() => this.retire(), IDLE_MS).unref();
  }

  /** Otherwise no time limit, Cancel or stop could end its jobs. */
  #killIfStuck(): void {
    if (this.#unanswered.size > 0 && ++this.#silentSeconds > MOST_SILENT_SECONDS) this.#process.kill('SIGKILL');
  }

  #lose(): void {
    clearInterval(this.#watch);
    if (this.state === 'starting') {
      this.state = 'broken';
      process.emitWarning("Errand's launcher did not start, so bursts of jobs start more slowly.", {
        code: 'ERRAND_LAUNCHER',
      });
    } else if (this.state === 'ready') this.state = 'gone';
    for (const [id, follow] of this.#followers) {
      follow({ id, kind: 'failed', message: "Errand's launcher process was killed or stopped answering", code: null });
      follow({ id, kind: 'started', identity: null });
      follow({ id, kind: 'exited', ending: KILLED });
      follow({ id, kind: 'drained' });
    }
    this.#followers.clear();
  }
}

function deferred<Value>(): { promise: Promise<Value>; resolve(value: Value): void } {
  let resolve: (value: Value) => void = () => undefined;
  const promise = new Promise<Value>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
