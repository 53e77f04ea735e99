import { shortId } from '../jobs/ids.js';
import type { Status, Tokens } from '../jobs/job.js';
import { INITIAL_STATE, type JobRecord, type JobRequest, type JobState, PLAIN_REQUEST } from '../jobs/record.js';
import { type JobFilter, selectionOf } from './job-filter.js';
import type { Sql } from './sql.js';

type Encoded = 'tokens' | 'request' | 'state' | 'cost_estimated';
type Row = Omit<JobRecord, Encoded> & {
  seq: number;
  tokens: string | null;
  request: string;
  state: string;
  cost_estimated: number | null;
};

export class JobTable {
  /** A running job is read at each of its events, and decoding its row costs more than the change that follows. */
  readonly #running = new Map<string, JobRecord>();

  constructor(private readonly sql: Sql) {
    sql.onRollback(() => this.#running.clear());
  }

  insert(job: JobRecord): void {
    this.sql.insert('jobs', encode(Object.entries(job)));
  }

  /** Writes only the columns that differ, which spares the indexes of the others. */
  update(before: JobRecord, after: JobRecord): void {
    const changed = Object.entries(after).filter(([key, value]) => value !== before[key as keyof JobRecord]);
    this.sql.update('jobs', after.id, encode(changed));
    if (after.status === 'running') this.#running.set(after.id, after);
    else this.#running.delete(after.id);
  }

  /** By its whole id or the last six characters. */
  find(reference: string): JobRecord | null {
    const wanted = reference.toLowerCase();
    const job = this.#one('WHERE substr(id, -6) = ?', shortId(wanted));
    return job && (wanted.length === 6 || job.id === wanted) ? job : null;
  }

  require(id: string): JobRecord {
    const job = this.#running.get(id) ?? this.#one('WHERE id = ?', id);
    if (!job) throw new Error(`${id} is not in the database`);
    return job;
  }

  /** Newest first. `next` is the cursor of the page after, if there is one. */
  page(filter: JobFilter): { jobs: JobRecord[]; next: number | null } {
    const { where, values } = selectionOf(this.sql, filter);
    const query = `SELECT * FROM jobs WHERE ${where} ORDER BY seq DESC LIMIT @limit + 1`;
    const rows = this.sql.all<Row>(query, values);
    const shown = rows.slice(0, filter.limit);
    return { jobs: shown.map(decode), next: rows.length > shown.length ? (shown.at(-1)?.seq ?? null) : null };
  }

  list(filter: JobFilter): JobRecord[] {
    return this.page(filter).jobs;
  }

  countByStatus(): { status: Status; count: number }[] {
    return this.sql.all('SELECT status, count(*) AS count FROM jobs GROUP BY status');
  }

  /** Oldest first. */
  inWorkspace(name: string): JobRecord[] {
    return this.#many("WHERE request ->> '$.workspace.name' = ? ORDER BY seq", name);
  }

  /** Whether a job that has not ended is to start from a copy of this workspace. */
  awaitsForkOf(name: string): boolean {
    return this.#one("WHERE completed_at IS NULL AND request ->> '$.workspace.forkOf' = ?", name) !== null;
  }

  /** In queue order. */
  unfinished(): JobRecord[] {
    return this.#many('WHERE completed_at IS NULL ORDER BY position');
  }

  withStatus(status: Status): JobRecord[] {
    return this.#many('WHERE status = ? ORDER BY seq', status);
  }

  /** Oldest first. */
  inThread(threadId: number): JobRecord[] {
    return this.#many('WHERE thread_id = ? ORDER BY seq', threadId);
  }

  /** The job whose conversation a reply in the thread carries on: the author's, rather than a reviewer's. */
  latestConversation(threadId: number): JobRecord | null {
    return this.#one(
      `WHERE thread_id = ? AND type != 'command' AND status != 'scheduled' AND request ->> '$.memberOf' IS NULL
       ORDER BY type = 'review', CASE WHEN completed_at IS NULL THEN 'z' ELSE started_at END DESC, position DESC`,
      threadId,
    );
  }

  /** The last review that finished in a job's thread between its parent, which may be that review, and itself. */
  reviewBefore({ id, thread_id, parent_id }: JobRecord): JobRecord | null {
    return this.#one(
      `WHERE thread_id = ? AND +type = 'review' AND +status = 'done' AND request ->> '$.memberOf' IS NULL
       AND seq BETWEEN (SELECT seq FROM jobs WHERE id = ?) AND (SELECT seq FROM jobs WHERE id = ?) ORDER BY seq DESC`,
      thread_id,
      parent_id,
      id,
    );
  }

  /** The job that began an agent session, as far as Errand knows. */
  firstOfSession(sessionId: string): JobRecord | null {
    return this.#one('WHERE session_id = ? ORDER BY seq', sessionId);
  }

  children(id: string): JobRecord[] {
    return this.#many('WHERE parent_id = ? ORDER BY seq', id);
  }

  due(now: number): JobRecord[] {
    return this.#many('WHERE wake_at <= ? ORDER BY wake_at, seq', now);
  }

  nextWake(): number | null {
    return this.sql.value('SELECT min(wake_at) FROM jobs WHERE wake_at IS NOT NULL');
  }

  nextPosition(): number {
    return (this.sql.value<number>('SELECT max(position) FROM jobs WHERE completed_at IS NULL') ?? 0) + 1;
  }

  /** Of one person, or of everyone. */
  countWaiting(user: string | null): number {
    const waiting = "SELECT count(*) FROM jobs WHERE status IN ('scheduled', 'pending', 'rate_limited')";
    return (user === null ? this.sql.value<number>(waiting) : this.sql.value(`${waiting} AND +user = ?`, user)) ?? 0;
  }

  #one(clause: string, ...values: unknown[]): JobRecord | null {
    const row = this.sql.get<Row>(`SELECT * FROM jobs ${clause} LIMIT 1`, ...values);
    return row && decode(row);
  }

  #many(clause: string, ...values: unknown[]): JobRecord[] {
    return this.sql.all<Row>(`SELECT * FROM jobs ${clause}`, ...values).map(decode);
  }
}

function encode(fields: [string, unknown][]): Record<string, unknown> {
  return Object.fromEntries(
    fields.map(([column, value]) => {
      if (typeof value === 'boolean') return [column, Number(value)];
      return [column, value !== null && typeof value === 'object' ? JSON.stringify(value) : value];
    }),
  );
}

function decode({ seq, ...row }: Row): JobRecord {
  return {
    ...row,
    cost_estimated: row.cost_estimated === null ? null : row.cost_estimated === 1,
    tokens: row.tokens === null ? null : (JSON.parse(row.tokens) as Tokens),
    request: { ...PLAIN_REQUEST, ...(JSON.parse(row.request) as Partial<JobRequest>) },
    state: { ...INITIAL_STATE, ...(JSON.parse(row.state) as Partial<JobState>) },
  };
}
