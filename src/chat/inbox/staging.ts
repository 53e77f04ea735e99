import { createWriteStream } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { SECOND } from '../../clock.js';
import { Refusal } from '../../errors.js';
import { headline } from '../../text.js';
import { type Attachment, type ChatPlatform, DeliveryError } from '../platform.js';

export const MOST_FILES = 10;
const LARGEST_FILE = 25 * 2 ** 20;
const TOO_LARGE = 'It is over the limit of 25 MB. Send a smaller part of it, or put it in the project and name it.';
const LONGEST_SILENCE_MS = 15 * SECOND;

export interface Staged {
  name: string;
  path: string;
}

export const labelOf = ({ name }: Attachment): string => headline(name, 80);

export const isTooLarge = ({ size }: Attachment): boolean => (size ?? 0) > LARGEST_FILE;

export const cannotHave = (file: Attachment, why: string): Refusal =>
  new Refusal('invalid', `I could not get ${labelOf(file)}, so nothing was started. ${why}`);

/** Refuses what can be seen to be too much before a byte is downloaded. */
export function checkFiles(files: Attachment[]): void {
  if (files.length > MOST_FILES) {
    throw new Refusal('too_many', `A request takes ${MOST_FILES} files at most. Send fewer, or an archive of them.`);
  }
  const large = files.find(isTooLarge);
  if (large) throw cannotHave(large, TOO_LARGE);
}

/** One try at streaming a file to disk. The size is counted, since the one that was announced may be missing or wrong. */
export async function stage(
  platform: ChatPlatform,
  file: Attachment,
  { folder, name }: { folder: string; name: string },
  stop: AbortSignal,
): Promise<Staged> {
  const path = join(folder, name);
  const over = new AbortController();
  const silence = setTimeout(() => over.abort(), LONGEST_SILENCE_MS);
  async function* counted(): AsyncGenerator<Uint8Array> {
    let size = 0;
    for await (const chunk of platform.download(file, AbortSignal.any([stop, over.signal]))) {
      size += chunk.length;
      if (size > LARGEST_FILE) throw new DeliveryError('rejected', TOO_LARGE);
      silence.refresh();
      yield chunk;
    }
  }
  try {
    await mkdir(folder, { recursive: true });
    await pipeline(counted, createWriteStream(path, { mode: 0o600 }));
    return { name, path };
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  } finally {
    clearTimeout(silence);
    over.abort();
  }
}
