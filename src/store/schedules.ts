import type { ChatOrigin, Plan, Schedule } from '../schedules/schedule.js';
import type { Sql } from './sql.js';

type Row = Omit<Schedule, 'configured' | 'plan' | 'origin'> & {
  seq: number;
  configured: number;
  plan: string | null;
  origin: string | null;
};

const WAKE_AT = 'coalesce(retry_at, next_at)';

export class ScheduleTable {
  readonly #listeners: (() => void)[] = [];

  constructor(private readonly sql: Sql) {}

  /** `listener` is called after each commit that has changed a schedule. */
  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  insert(schedule: Schedule): Schedule {
    this.sql.insert('schedules', encode(schedule));
    this.#changed();
    return schedule;
  }

  update(id: string, change: Partial<Omit<Schedule, 'id'>>): Schedule {
    this.sql.update('schedules', id, encode(change));
    this.#changed();
    const schedule = this.get(id);
    if (!schedule) throw new Error(`The schedule ${id} is not in the database`);
    return schedule;
  }

  remove(id: string): void {
    this.sql.run('DELETE FROM schedules WHERE id = ?', id);
    this.#changed();
  }

  get(id: string): Schedule | null {
    const row = this.sql.get<Row>('SELECT * FROM schedules WHERE id = ?', id);
    return row && decode(row);
  }

  /** Oldest first. */
  all(): Schedule[] {
    return this.sql.all<Row>('SELECT * FROM schedules ORDER BY seq').map(decode);
  }

  countOwnedBy(user: string): number {
    return this.sql.value("SELECT count(*) FROM schedules WHERE origin ->> '$.user' = ?", user) ?? 0;
  }

  due(now: number): Schedule[] {
    return this.sql
      .all<Row>(`SELECT * FROM schedules WHERE paused IS NULL AND ${WAKE_AT} <= ? ORDER BY ${WAKE_AT}, seq`, now)
      .map(decode);
  }

  nextWake(): number | null {
    return this.sql.value(`SELECT min(${WAKE_AT}) FROM schedules WHERE paused IS NULL`);
  }

  clearRetries(): void {
    this.sql.run('UPDATE schedules SET retry_at = NULL WHERE retry_at IS NOT NULL');
  }

  #changed(): void {
    for (const listener of this.#listeners) this.sql.afterCommit(listener);
  }
}

function encode({ configured, plan, origin, ...plain }: Partial<Schedule>): Record<string, unknown> {
  return {
    ...plain,
    ...(configured !== undefined && { configured: Number(configured) }),
    ...(plan !== undefined && { plan: plan && JSON.stringify(plan) }),
    ...(origin !== undefined && { origin: origin && JSON.stringify(origin) }),
  };
}

function decode({ seq, ...row }: Row): Schedule {
  return {
    ...row,
    configured: row.configured === 1,
    plan: row.plan === null ? null : (JSON.parse(row.plan) as Plan),
    origin: row.origin === null ? null : (JSON.parse(row.origin) as ChatOrigin),
  };
}
