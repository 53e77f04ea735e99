import { closeSync, constants, mkdirSync, openSync, readSync, statSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Core } from '../core.js';
import type { LogEntry } from '../jobs/job.js';
import { jobFiles } from '../store/job-files.js';
import { parseLogLine } from '../store/job-logs.js';
import type { Report } from './protocol.js';

export const logSize = ({ logs }: Core, jobId: string): number =>
  statSync(logs.path(jobId), { throwIfNoEntry: false })?.size ?? 0;

/**
 * A crash may come between writing lines and storing the position, and those reports then come again. These are the
 * lines that the log holds beyond its stored size, among which may be some of the bot's own.
 */
export class WrittenLines {
  readonly #lines: string[];
  #next = 0;

  constructor(
    private readonly core: Core,
    private readonly jobId: string,
    private accountedBytes: number,
  ) {
    this.#lines = readFrom(core.logs.path(jobId), accountedBytes, logSize(core, jobId)).split('\n').slice(0, -1);
  }

  /** Asked of each entry in turn: whether the log has it already. */
  has(entry: LogEntry): boolean {
    if (this.#next === this.#lines.length) return false;
    const text = this.core.mask(entry.text);
    while (this.#next < this.#lines.length) {
      const written = this.#lines[this.#next++] ?? '';
      this.accountedBytes += Buffer.byteLength(written) + 1;
      const line = parseLogLine(written);
      if (line?.type === entry.type && line.text === text) return true;
    }
    return false;
  }

  /** The size of the log, less what may yet come again. */
  settledBytes(): number {
    return this.#next < this.#lines.length ? this.accountedBytes : logSize(this.core, this.jobId);
  }
}

function readFrom(path: string, from: number, to: number): string {
  if (to <= from) return '';
  const content = Buffer.alloc(to - from);
  const file = openSync(path, 'r');
  try {
    return content.toString('utf8', 0, readSync(file, content, 0, content.length, from));
  } finally {
    closeSync(file);
  }
}

/** Writing a piece twice does no harm. */
export function keepPiece(home: string, jobId: string, { name, offset, data }: Report & { kind: 'file' }): void {
  const { outgoing, patch } = jobFiles(home, jobId);
  const path = name === null ? patch : join(outgoing, name);
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const file = openSync(path, offset === 0 ? 'w' : constants.O_WRONLY | constants.O_CREAT, 0o600);
  try {
    const piece = Buffer.from(data, 'base64');
    for (let done = 0; done < piece.length; ) done += writeSync(file, piece, done, piece.length - done, offset + done);
  } finally {
    closeSync(file);
  }
}
