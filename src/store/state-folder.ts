import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import type { Logger } from 'pino';
import { codeOf, messageOf, Refusal } from '../errors.js';

/**
 * Makes the state folder and claims it for this process; returns a function that lets go.
 * The claim is a lock that the system holds for us, so unlike a pid file it cannot outlive a crash.
 */
export function claimStateFolder(home: string): () => void {
  let lock: Sqlite.Database | undefined;
  try {
    mkdirSync(join(home, 'jobs'), { recursive: true, mode: 0o700 });
    lock = new Sqlite(join(home, 'errand.lock'), { timeout: 0 });
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
  } catch (error) {
    lock?.close();
    throw codeOf(error) === 'SQLITE_BUSY'
      ? new Refusal('conflict', `Another Errand is using ${home}. Stop it, or give this one its own ERRAND_HOME.`)
      : new Refusal(
          'invalid',
          `Cannot use ${home}: ${messageOf(error)}. Set ERRAND_HOME to a folder you can write to.`,
        );
  }
  return () => void lock.close();
}

const RESERVE_BYTES = 2 * 1024 * 1024;
// Whatever filled the disk will take any space that is left over, so only a little is given up at a time.
const RATION_BYTES = 64 * 1024;

/** Disk space set aside, so that when the disk fills there is room to record why jobs failed, and to say so. */
export function diskReserve(home: string, log: Logger): { keep(): void; release(): boolean } {
  const path = join(home, 'reserve');
  const size = (): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  return {
    keep() {
      const kept = size();
      if (kept >= RESERVE_BYTES) return;
      try {
        // Random, because a file system that compresses would set nothing aside for anything else.
        appendFileSync(path, randomBytes(RESERVE_BYTES - kept));
      } catch (err) {
        if (size() > kept) truncateSync(path, kept);
        log.warn({ err }, `The disk that holds ${home} is nearly full. Free some space.`);
      }
    },
    release() {
      const kept = size();
      if (kept === 0) return false;
      truncateSync(path, Math.max(0, kept - RATION_BYTES));
      log.error(`The disk that holds ${home} is full. Free some space: jobs fail until then.`);
      return true;
    },
  };
}
