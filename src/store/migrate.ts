import type { Database } from 'better-sqlite3';
import { Refusal } from '../errors.js';
import { jobsAndChat } from './migrations/001-jobs-and-chat.js';
import { threadsAtWork } from './migrations/002-threads-at-work.js';
import { requestKeys } from './migrations/003-request-keys.js';
import { spend } from './migrations/004-spend.js';
import { schedules } from './migrations/005-schedules.js';
import { workers } from './migrations/006-workers.js';
import { jobFilters } from './migrations/007-job-filters.js';
import { people } from './migrations/008-people.js';

/** A database's format is the number of these that it has had. Append only: never edit one that was released. */
const MIGRATIONS: readonly string[] = [
  jobsAndChat,
  threadsAtWork,
  requestKeys,
  spend,
  schedules,
  workers,
  jobFilters,
  people,
];

export const FORMAT = MIGRATIONS.length;

/** Reads only, so that a database which is refused stays as it was. */
export function checkFormat(db: Database): number {
  const format = Number(db.pragma('user_version', { simple: true }));
  if (format > FORMAT) {
    throw new Refusal(
      'conflict',
      `${db.name} has format ${format}, from a newer Errand; this one reads up to format ${FORMAT}. ` +
        'Nothing was changed. Upgrade Errand, or set ERRAND_HOME to another folder.',
    );
  }
  return format;
}

export function migrate(db: Database): void {
  const format = checkFormat(db);
  MIGRATIONS.slice(format).forEach((sql, index) => {
    db.transaction(() => {
      db.exec(sql);
      db.pragma(`user_version = ${format + index + 1}`);
    })();
  });
}
