// The launcher's own program: it starts processes for its owner, and passes on what they print.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { codeOf, messageOf } from '../../errors.js';
import { splitLines } from '../line-splitter.js';
import {
  type Child,
  type Launch,
  type Observer,
  type OwnChild,
  ownChild,
  spawnOptions,
  unstartedChild,
} from './child.js';
import type { News, Ready, Request } from './messages.js';

const STDOUT = 1;
const STOP_SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'];

const unsent: string[] = [];
const children = new Map<number, Child>();
const holdingPipes = new Set<Promise<unknown>>();

/** It blocks while the owner is busy, so a flood of output waits in its own pipe and not in memory. */
function flush(): void {
  try {
    if (unsent.length > 0) writeFileSync(STDOUT, unsent.splice(0).join(''));
  } catch (error) {
    if (codeOf(error) !== 'EPIPE') throw error;
    process.exit();
  }
}

/** Each write wakes the owner, so the news of one turn goes together. */
function tell(news: News | Ready): void {
  if (unsent.push(`${JSON.stringify(news)}\n`) === 1) setImmediate(flush);
}

/** Without execa, which would make this process larger and each start a quarter slower. */
function spawnChild(launch: Launch, observer: Observer): OwnChild {
  // The owner can work on what has happened while this process is busy forking.
  flush();
  try {
    const child = spawn(launch.file, launch.args, spawnOptions(launch)) as ChildProcessWithoutNullStreams;
    if (child.pid !== undefined) return ownChild(child.pid, child, observer);
    return unstartedChild(new Promise((resolve) => child.once('error', resolve)), observer);
  } catch (error) {
    return unstartedChild(Promise.resolve(error), observer);
  }
}

async function start(id: number, launch: Launch): Promise<void> {
  const child = spawnChild(launch, {
    output: (channel, chunk) => tell({ id, kind: 'output', channel, base64: chunk.toString('base64') }),
    failed: (error) => tell({ id, kind: 'failed', message: messageOf(error), code: codeOf(error) }),
  });
  children.set(id, child);
  holdingPipes.add(child.closed);
  tell({ id, kind: 'started', identity: await child.started });
  tell({ id, kind: 'exited', ending: await child.exited });
  await child.closed;
  holdingPipes.delete(child.closed);
  letGo(id);
}

function letGo(id: number): void {
  if (children.delete(id)) tell({ id, kind: 'drained' });
}

function obey(request: Request): void {
  const child = children.get(request.id);
  if (request.kind === 'start') void start(request.id, request.launch);
  else if (request.kind === 'send') child?.send(request.text);
  else if (request.kind === 'end_input') child?.endInput();
  else void child?.drain().then(() => letGo(request.id));
}

/** Unless its owner has crashed, it stays for the daemons that commands have left, which a closed pipe would kill. */
async function retire(): Promise<void> {
  for (const signal of STOP_SIGNALS) process.removeAllListeners(signal);
  setInterval(() => undefined, 2 ** 30);
  if (children.size === 0) await Promise.all(holdingPipes);
  process.exit();
}

process.title = 'errand launcher';
// `pkill -f errand` reaches the owner too, which needs this process to stop its jobs cleanly.
for (const signal of STOP_SIGNALS) process.on(signal, () => undefined);
process.stdin.on('data', splitLines((line) => obey(JSON.parse(line) as Request)).write).on('close', retire);
tell({ kind: 'ready' });
