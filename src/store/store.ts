import { closeSync, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import type { Logger } from 'pino';
import { messageOf, Refusal } from '../errors.js';
import { AttemptTable } from './attempts.js';
import { CacheUseQueries } from './cache-use.js';
import { HoldTable } from './holds.js';
import { HomeQueries } from './homes.js';
import { InboxTable } from './inbox.js';
import { JobTable } from './jobs.js';
import { Ledger } from './ledger.js';
import { checkFormat, migrate } from './migrate.js';
import { OutboxTable } from './outbox.js';
import { PeopleTable } from './people.js';
import { QuestionTable } from './questions.js';
import { RemoteAttemptTable } from './remote-attempts.js';
import { RequestKeyTable } from './request-keys.js';
import { RetentionQueries } from './retention.js';
import { ScheduleTable } from './schedules.js';
import { Sql } from './sql.js';
import { claimStateFolder, diskReserve } from './state-folder.js';
import { ThreadTable } from './threads.js';
import { WorkerTable } from './workers.js';

export interface Store {
  jobs: JobTable;
  attempts: AttemptTable;
  holds: HoldTable;
  threads: ThreadTable;
  people: PeopleTable;
  inbox: InboxTable;
  outbox: OutboxTable;
  questions: QuestionTable;
  requestKeys: RequestKeyTable;
  ledger: Ledger;
  cacheUse: CacheUseQueries;
  schedules: ScheduleTable;
  workers: WorkerTable;
  remoteAttempts: RemoteAttemptTable;
  homes: HomeQueries;
  retention: RetentionQueries;
  transaction: Sql['transaction'];
  durably: Sql['durably'];
  afterCommit: Sql['afterCommit'];
  /** Sets disk space aside again, after a full disk used it up. */
  keepReserve(): void;
  close(): void;
}

export function openStore(home: string, log: Logger): Store {
  const letGo = claimStateFolder(home);
  const path = join(home, 'errand.db');
  let db: Database;
  try {
    db = openDatabase(path);
  } catch (error) {
    letGo();
    if (error instanceof Refusal) throw error;
    throw new Refusal('invalid', `Cannot open ${path}: ${messageOf(error)}. Check the disk, or restore a backup.`);
  }
  const reserve = diskReserve(home, log);
  reserve.keep();
  const sql = new Sql(db, log, reserve.release);
  return {
    jobs: new JobTable(sql),
    attempts: new AttemptTable(sql),
    holds: new HoldTable(sql),
    threads: new ThreadTable(sql),
    people: new PeopleTable(sql),
    inbox: new InboxTable(sql),
    outbox: new OutboxTable(sql),
    questions: new QuestionTable(sql),
    requestKeys: new RequestKeyTable(sql),
    ledger: new Ledger(sql),
    cacheUse: new CacheUseQueries(sql),
    schedules: new ScheduleTable(sql),
    workers: new WorkerTable(sql),
    remoteAttempts: new RemoteAttemptTable(sql),
    homes: new HomeQueries(sql),
    retention: new RetentionQueries(sql),
    transaction: (work) => sql.transaction(work),
    durably: (work) => sql.durably(work),
    afterCommit: (action) => sql.afterCommit(action),
    keepReserve: reserve.keep,
    close() {
      db.close();
      letGo();
    },
  };
}

function openDatabase(path: string): Database {
  if (existsSync(path)) {
    // Closing a writable connection would fold the write-ahead log into a file that we may have to refuse.
    const reader = new Sqlite(path, { readonly: true });
    try {
      checkFormat(reader);
    } finally {
      reader.close();
    }
  } else {
    closeSync(openSync(path, 'a', 0o600));
  }
  const db = new Sqlite(path);
  try {
    db.pragma('journal_mode = WAL');
    db.pragma('synchronous = NORMAL');
    db.pragma('foreign_keys = ON');
    // In KiB. The system caches the file too, and memory held here makes every process slower to start.
    db.pragma('cache_size = -2000');
    migrate(db);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}
