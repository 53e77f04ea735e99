import type { Database, RunResult, Statement } from 'better-sqlite3';
import type { Logger } from 'pino';
import { codeOf } from '../errors.js';

/** The connection as the tables use it: statements prepared once, and transactions that nest. */
export class Sql {
  readonly #statements = new Map<string, Statement>();
  readonly #atomically: (work: () => unknown) => unknown;
  readonly #committed: (() => void)[] = [];
  readonly #rollbackListeners: (() => void)[] = [];
  #runningCommitted = false;
  #waitsForDisk = false;

  constructor(
    private readonly db: Database,
    private readonly log: Logger,
    /** Called when the disk is full; says whether it made room. */
    private readonly makeRoom: () => boolean,
  ) {
    this.#atomically = db.transaction((work: () => unknown) => work());
  }

  get<Row>(sql: string, ...values: unknown[]): Row | null {
    return (this.#prepared(sql).get(...values) as Row | undefined) ?? null;
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.#prepared(sql).all(...values) as Row[];
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...values: unknown[]): Value | null {
    const statement = this.#prepared(sql).pluck();
    return (statement.get(...values) as Value | undefined) ?? null;
  }

  run(sql: string, ...values: unknown[]): RunResult {
    const write = () => this.#prepared(sql).run(...values);
    return this.db.inTransaction ? write() : this.#withRoom(write);
  }

  /** The column names must be the caller's own words, never outside data. */
  insert(table: string, row: Record<string, unknown>): number {
    const columns = Object.keys(row);
    const sql = `INSERT INTO ${table} (${columns.join(', ')}) VALUES (${columns.map(() => '?').join(', ')})`;
    return Number(this.run(sql, ...Object.values(row)).lastInsertRowid);
  }

  update(table: string, id: string | number, row: Record<string, unknown>): void {
    const assignments = Object.keys(row).map((column) => `${column} = ?`);
    if (assignments.length === 0) return;
    this.run(`UPDATE ${table} SET ${assignments.join(', ')} WHERE id = ?`, ...Object.values(row), id);
  }

  /** `work` may run again, if the disk fills; whatever else it wants done belongs in `afterCommit`. */
  transaction<Result>(work: () => Result): Result {
    if (this.db.inTransaction) return this.#attempt(work);
    const result = this.#withRoom(() => this.#attempt(work));
    this.#runCommitted();
    return result;
  }

  /** A transaction that also survives a power cut. Every other one survives a crash, and does not wait for the disk. */
  durably<Result>(work: () => Result): Result {
    if (this.#waitsForDisk && this.db.inTransaction) return this.transaction(work);
    this.#waitForDisk(true);
    try {
      return this.transaction(work);
    } finally {
      this.#waitForDisk(false);
    }
  }

  afterCommit(action: () => void): void {
    if (this.db.inTransaction) this.#committed.push(action);
    else action();
  }

  /** For whoever keeps rows in memory. A nested transaction that fails counts too. */
  onRollback(listener: () => void): void {
    this.#rollbackListeners.push(listener);
  }

  #waitForDisk(waits: boolean): void {
    this.db.exec(`PRAGMA synchronous = ${waits ? 'FULL' : 'NORMAL'}`);
    this.#waitsForDisk = waits;
  }

  /** An action may commit something itself. What follows from that waits its turn, so changes are heard in order. */
  #runCommitted(): void {
    if (this.#runningCommitted) return;
    this.#runningCommitted = true;
    for (const action of this.#committed) {
      try {
        action();
      } catch (err) {
        this.log.error({ err }, 'A step that follows a commit failed');
      }
    }
    this.#committed.length = 0;
    this.#runningCommitted = false;
  }

  #attempt<Result>(work: () => Result): Result {
    const kept = this.#committed.length;
    try {
      return this.#atomically(work) as Result;
    } catch (error) {
      this.#committed.length = kept;
      for (const listener of this.#rollbackListeners) listener();
      throw error;
    }
  }

  #withRoom<Result>(write: () => Result): Result {
    for (let first = true; ; first = false) {
      try {
        return write();
      } catch (error) {
        if (codeOf(error) !== 'SQLITE_FULL' || !(first || this.makeRoom())) throw error;
      }
      this.#rewindLog();
    }
  }

  /** After a checkpoint the write-ahead log is written from its start again, in space that it already has. */
  #rewindLog(): void {
    try {
      this.db.pragma('wal_checkpoint(PASSIVE)');
    } catch (error) {
      // The write that follows meets the same full disk, and asks for room.
      if (codeOf(error) !== 'SQLITE_FULL') throw error;
    }
  }

  #prepared(sql: string): Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.db.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }
}

/** SQLite has no booleans: a row holds 0 or 1 where its record holds one. */
export type Flags<Record, Keys extends keyof Record> = Omit<Record, Keys> & { [Key in Keys]: number };
