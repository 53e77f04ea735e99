import { mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Attempt, Outcome } from '../../executor/attempt.js';
import { type Mask, maskFile } from '../../secrets.js';
import { jobFiles } from '../../store/job-files.js';
import { LARGEST_FILE_BYTES, type Report } from '../protocol.js';

const PIECE_BYTES = 128 * 1024;

/** Stores the attachments under the attempt's own job, so that jobs which share them do not share a folder. */
export function unpack(home: string, attempt: Attempt, files: Map<string, Buffer>): Attempt {
  const { work, jobId } = attempt;
  if (work.kind !== 'agent') return attempt;
  const { incoming } = jobFiles(home, jobId);
  if (files.size > 0) mkdirSync(incoming, { recursive: true, mode: 0o700 });
  for (const [name, content] of files) writeFileSync(join(incoming, name), content, { mode: 0o600 });
  return { ...attempt, work: { ...work, attachments: work.attachments.map(({ name }) => ({ jobId, name })) } };
}

/** Reports the outgoing files and the patch. Returns whether there was a patch that could be sent. */
export async function pack(
  home: string,
  { jobId }: Attempt,
  { files, changes }: Outcome,
  to: { report(report: Report): void; log(text: string): void; mask: Mask },
): Promise<boolean> {
  const { outgoing, patch } = jobFiles(home, jobId);
  const send = async (name: string | null, path: string): Promise<void> => {
    // The bot does not know this machine's secrets.
    const content = maskFile(await readFile(path), to.mask);
    for (let offset = 0; offset < content.length; offset += PIECE_BYTES) {
      to.report({ kind: 'file', name, offset, data: content.toString('base64', offset, offset + PIECE_BYTES) });
      // Heartbeats must go on meanwhile.
      await nextTurn();
    }
  };
  for (const name of files) await send(name, join(outgoing, name));
  const size = changes ? (statSync(patch, { throwIfNoEntry: false })?.size ?? 0) : 0;
  if (size > LARGEST_FILE_BYTES) to.log(`The patch is too large to send. The changes are on ${changes?.branch}.`);
  if (size === 0 || size > LARGEST_FILE_BYTES) return false;
  await send(null, patch);
  return true;
}

export function removeJobFolder(home: string, jobId: string): void {
  rmSync(jobFiles(home, jobId).folder, { recursive: true, force: true });
}
