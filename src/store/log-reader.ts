import { type FileHandle, open } from 'node:fs/promises';
import { codeOf } from '../errors.js';
import type { LogLine } from '../jobs/job.js';
import { parseLogLine } from './job-logs.js';

export interface PlacedLine {
  line: LogLine;
  /** The byte after the line, from which a later reader carries on. */
  position: number;
}

const CHUNK_BYTES = 64 * 1024;
const NEWLINE = 0x0a;

/**
 * Yields the whole lines between `from` and the log's present end, and returns where to carry on.
 * It holds one chunk and one line at a time, so a slow reader leaves the rest on the disk.
 */
export async function* readLog(path: string, from: number): AsyncGenerator<PlacedLine[], number> {
  let file: FileHandle;
  try {
    file = await open(path, 'r');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return 0;
    throw error;
  }
  try {
    const { size } = await file.stat();
    // A power cut can leave a log shorter than a reader remembers it.
    let position = Math.min(from, size);
    let unfinished: Buffer[] = [];
    for (let offset = position; offset < size; ) {
      const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - offset));
      const { bytesRead } = await file.read(buffer, 0, buffer.length, offset);
      if (bytesRead === 0) break;
      const chunk = buffer.subarray(0, bytesRead);
      const lines: PlacedLine[] = [];
      let start = 0;
      for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
        const rest = chunk.subarray(start, end);
        const line = parseLogLine((unfinished.length > 0 ? Buffer.concat([...unfinished, rest]) : rest).toString());
        unfinished = [];
        start = end + 1;
        position = offset + start;
        if (line) lines.push({ line, position });
      }
      if (start < chunk.length) unfinished.push(chunk.subarray(start));
      offset += bytesRead;
      if (lines.length > 0) yield lines;
    }
    return position;
  } finally {
    await file.close();
  }
}
