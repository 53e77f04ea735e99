import { closeSync, fstatSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Clock } from '../clock.js';
import { codeOf } from '../errors.js';
import type { JobEvents } from '../jobs/events.js';
import { iso, type LogEntry, type LogLine } from '../jobs/job.js';
import { parseJson } from '../json.js';
import type { Mask } from '../secrets.js';
import { jobFiles } from './job-files.js';

export interface LogWriter {
  /** Buffers the entry. Throws if it, or what was buffered before it, cannot be written. */
  write(entry: LogEntry): void;
  flush(): void;
  close(): void;
}

const FLUSH_AT_CHARACTERS = 64 * 1024;
const TAIL_BYTES = 256 * 1024;
const NEWLINE = 0x0a;

/** One append-only JSONL file for each job. */
export class JobLogs {
  constructor(
    private readonly home: string,
    private readonly context: { clock: Clock; mask: Mask; events: JobEvents },
  ) {}

  path(id: string): string {
    return join(this.home, 'jobs', `${id}.jsonl`);
  }

  open(id: string): LogWriter {
    const { clock, mask, events } = this.context;
    const file = openSync(this.path(id), 'a+', 0o600);
    // A crash may have torn the last line. Starting a new one keeps the damage to that line.
    let lead = endsMidLine(file) ? '\n' : '';
    let text = '';
    let stamp = { time: 0, text: '' };

    const flush = (): void => {
      if (text === '') return;
      const batch = lead + text;
      [lead, text] = ['', ''];
      writeFileSync(file, batch);
      // Lines wait only as text: kept as objects too, a flood of them would outlive collections and swell the heap.
      if (events.isHeard('job:output'))
        for (const line of linesIn(batch)) events.emit('job:output', () => ({ id, line }));
    };
    return {
      flush,
      write(entry) {
        const time = clock.now();
        if (time !== stamp.time) stamp = { time, text: iso(time) };
        text += formatLogLine(stamp.text, entry.type, mask(entry.text), entry.tool);
        if (text.length >= FLUSH_AT_CHARACTERS) flush();
      },
      close() {
        try {
          flush();
        } finally {
          closeSync(file);
        }
      },
    };
  }

  append(id: string, entry: LogEntry): void {
    const writer = this.open(id);
    try {
      writer.write(entry);
    } finally {
      writer.close();
    }
  }

  /** The last lines, as many of `count` as lie near the end of the file. */
  tail(id: string, count: number): LogLine[] {
    let file: number;
    try {
      file = openSync(this.path(id), 'r');
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return [];
      throw error;
    }
    try {
      const { size } = fstatSync(file);
      const end = Buffer.alloc(Math.min(size, TAIL_BYTES));
      readSync(file, end, 0, end.length, size - end.length);
      return linesIn(end.toString()).slice(-count);
    } finally {
      closeSync(file);
    }
  }

  /** With the job's files. */
  remove(id: string): void {
    rmSync(this.path(id), { force: true });
    rmSync(jobFiles(this.home, id).folder, { force: true, recursive: true });
  }
}

/** What `JSON.stringify` makes of a `LogLine`, in half the time: only the text and the tool can need escaping. */
function formatLogLine(timestamp: string, type: LogEntry['type'], text: string, tool: string | undefined): string {
  const last = tool === undefined ? '' : `,"tool":${JSON.stringify(tool)}`;
  return `{"timestamp":"${timestamp}","type":"${type}","text":${JSON.stringify(text)}${last}}\n`;
}

const linesIn = (text: string): LogLine[] => text.split('\n').flatMap((line) => parseLogLine(line) ?? []);

/** Null for a line that is torn, by a crash or by reading from the middle of it. */
export function parseLogLine(text: string): LogLine | null {
  return text.startsWith('{"timestamp":') ? ((parseJson(text) as LogLine | undefined) ?? null) : null;
}

function endsMidLine(file: number): boolean {
  const { size } = fstatSync(file);
  if (size === 0) return false;
  const last = Buffer.alloc(1);
  readSync(file, last, 0, 1, size - 1);
  return last[0] !== NEWLINE;
}
