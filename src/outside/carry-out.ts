import { readFile } from 'node:fs/promises';
import type { Reading, Reply } from '../chat/command.js';
import { outsideCaller } from '../chat/outside.js';
import { receipt } from '../chat/views/receipt.js';
import type { Core } from '../core.js';
import { submitJob } from '../jobs/submit.js';
import { maskFile } from '../secrets.js';
import { withNames } from './names.js';

/** Carries out a chat command for whoever holds the API token. It waits for the disk, since nobody sends it again. */
export function carryOut(core: Core, reading: Exclude<Reading, { kind: 'near_miss' }>, typed: string): Reply {
  const caller = outsideCaller(core, 'manual');
  const reply = core.store.durably(() =>
    reading.kind === 'action'
      ? reading.run(core, caller)
      : receipt(submitJob(core, reading.submission, caller.source(typed))),
  );
  return { ...reply, message: withNames(core, reply.message) };
}

export const contentOf = async ({ mask }: Core, file: NonNullable<Reply['file']>): Promise<Buffer> =>
  maskFile(await readFile(file.path), mask);
