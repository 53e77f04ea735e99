import { closeSync, fstatSync, openSync, readdirSync, readSync } from 'node:fs';
import { join } from 'node:path';
import type { z } from 'zod';
import { codeOf } from '../errors.js';
import { splitLines } from '../executor/line-splitter.js';
import { parseJson } from '../json.js';

// The files in which a CLI saves its sessions tell what its output does not, such as the tokens of a run that was
// stopped. Their form is not promised, so whatever is missing or unreadable in them counts as not known.

const UNREADABLE = ['ENOENT', 'ENOTDIR', 'EACCES'];
const CHUNK_BYTES = 64 * 1024;

export function filesEndingIn(suffix: string, folder: string): string[] {
  const names = ifReadable(() => readdirSync(folder)) ?? [];
  return names.filter((name) => name.endsWith(suffix)).map((name) => join(folder, name));
}

/** Returns a function that reads what has been added since its last call, and hands on the lines that fit. */
export function followRecords<T>(
  file: string,
  wanted: { hint: RegExp; schema: z.ZodType<T> },
  onRecord: (record: T) => void,
): () => void {
  let position = 0;
  const lines = splitLines((line) => {
    const record = wanted.hint.test(line) ? wanted.schema.safeParse(parseJson(line)).data : undefined;
    if (record !== undefined) onRecord(record);
  });
  return () => {
    const descriptor = ifReadable(() => openSync(file, 'r'));
    if (descriptor === null) return;
    try {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      for (const { size } = fstatSync(descriptor); position < size; ) {
        const length = readSync(descriptor, chunk, 0, CHUNK_BYTES, position);
        if (length === 0) break;
        position += length;
        lines.write(chunk.subarray(0, length));
      }
    } finally {
      closeSync(descriptor);
    }
  };
}

export function ifReadable<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (UNREADABLE.includes(codeOf(error) ?? '')) return null;
    throw error;
  }
}
