import { constants, copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';

export interface Inspection {
  format: number;
  /** The first fault that SQLite found. */
  damage: string | null;
}

/** Throws if the native module is missing, or was built for another Node. */
export function sqliteVersion(): string {
  const db = new Sqlite(':memory:');
  try {
    return String(db.prepare('SELECT sqlite_version()').pluck().get());
  } finally {
    db.close();
  }
}

/** Takes no claim on the state folder and leaves nothing in it, so a bot may be running. */
export function inspectDatabase(path: string): Inspection {
  if (existsSync(`${path}-wal`)) return inspect(path);
  // Even a reader would make a write-ahead log beside the file, and leave it there.
  const folder = mkdtempSync(join(tmpdir(), 'errand-inspect-'));
  try {
    copyFileSync(path, join(folder, 'copy.db'), constants.COPYFILE_FICLONE);
    return inspect(join(folder, 'copy.db'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function inspect(path: string): Inspection {
  const db = new Sqlite(path, { readonly: true });
  try {
    const verdict = String(db.pragma('quick_check(1)', { simple: true }));
    return { format: Number(db.pragma('user_version', { simple: true })), damage: verdict === 'ok' ? null : verdict };
  } finally {
    db.close();
  }
}
