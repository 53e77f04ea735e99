import {
  appendFileSync,
  closeSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { readAs } from '../../json.js';
import { namesIn } from '../../workspaces/site.js';
import { attemptId, type Report } from '../protocol.js';

const BATCH_BYTES = 256 * 1024;
const NEWLINE = 0x0a;

const labelSchema = z.object({
  id: attemptId,
  claim: z.string(),
  process: z.object({ pid: z.int(), started: z.string() }).nullable(),
  /** Whatever is alive after this is a daemon that a command meant to leave. */
  ended: z.boolean(),
});
type Label = z.output<typeof labelSchema>;

const spoolsIn = (home: string): string => join(home, 'spool');

/** An attempt's reports on the worker's own disk, where they stay until the bot has stored its end. */
export class Spool {
  /** Whole lines only. */
  size = 0;
  readonly #folder: string;
  readonly #reports: string;
  #buffered = '';

  private constructor(
    home: string,
    public label: Label,
  ) {
    this.#folder = join(spoolsIn(home), label.id);
    this.#reports = join(this.#folder, 'reports.jsonl');
  }

  static create(home: string, id: string, claim: string): Spool {
    const spool = new Spool(home, { id, claim, process: null, ended: false });
    mkdirSync(spool.#folder, { recursive: true, mode: 0o700 });
    writeFileSync(spool.#reports, '');
    spool.relabel({});
    return spool;
  }

  /** What an earlier run of the worker left. One without a label never started anything, and is removed. */
  static leftIn(home: string): Spool[] {
    return namesIn(spoolsIn(home)).flatMap((name) => {
      const folder = join(spoolsIn(home), name);
      const isLabelled = namesIn(folder).includes('label.json');
      const label = isLabelled ? readAs(labelSchema, readFileSync(join(folder, 'label.json'), 'utf8')) : null;
      if (label?.id !== name) {
        rmSync(folder, { recursive: true, force: true });
        return [];
      }
      const spool = new Spool(home, label);
      spool.size = spool.#wholeLines();
      return spool;
    });
  }

  relabel(change: Partial<Label>): void {
    const path = join(this.#folder, 'label.json');
    this.label = { ...this.label, ...change };
    writeFileSync(`${path}.part`, JSON.stringify(this.label));
    renameSync(`${path}.part`, path);
  }

  /** Buffers it. Throws if it, or what was buffered before it, cannot be written. */
  add(report: Report): void {
    this.#buffered += `${JSON.stringify(report)}\n`;
    if (this.#buffered.length >= BATCH_BYTES) this.flush();
  }

  flush(): void {
    const lines = Buffer.from(this.#buffered);
    this.#buffered = '';
    if (lines.length > 0) appendFileSync(this.#reports, lines);
    this.size += lines.length;
  }

  /** At least one whole line, and otherwise as many as make a batch. */
  linesFrom(position: number): Buffer {
    for (let length = BATCH_BYTES; ; length *= 2) {
      const bytes = this.#read(position, Math.min(position + length, this.size));
      const end = bytes.lastIndexOf(NEWLINE) + 1;
      if (end > 0) return bytes.subarray(0, end);
      if (position + length >= this.size) throw new Error(`${this.#reports} has been cut short`);
    }
  }

  remove(): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** A crash may have torn the last line. */
  #wholeLines(): number {
    for (let end = statSync(this.#reports, { throwIfNoEntry: false })?.size ?? 0; end > 0; end -= BATCH_BYTES) {
      const from = Math.max(end - BATCH_BYTES, 0);
      const last = this.#read(from, end).lastIndexOf(NEWLINE);
      if (last >= 0) return from + last + 1;
    }
    return 0;
  }

  #read(from: number, to: number): Buffer {
    const bytes = Buffer.alloc(to - from);
    const file = openSync(this.#reports, 'r');
    try {
      return bytes.subarray(0, readSync(file, bytes, 0, bytes.length, from));
    } finally {
      closeSync(file);
    }
  }
}
