import type { QuotaWindow } from '../executor/attempt.js';
import type { Flags, Sql } from './sql.js';

/** The latest usage limit that an agent, or one of its models, has met. */
export interface Hold {
  agent: string;
  /** The model or family that is limited; null for the whole account. */
  model: string | null;
  /** The model that the limited job had asked for; null is the CLI's default. */
  met_with: string | null;
  /** Whether `until` is a reset that the CLI stated, or only when Errand checks back. */
  stated: boolean;
  since: number;
  until: number;
  /** How often checking back has found the limit still there. */
  checks: number;
  /** An attempt has got through since. */
  lifted: boolean;
}

export class HoldTable {
  constructor(private readonly sql: Sql) {}

  all(): Hold[] {
    return this.sql
      .all<Flags<Hold, 'stated' | 'lifted'>>('SELECT * FROM holds')
      .map((row) => ({ ...row, model: row.model || null, stated: row.stated === 1, lifted: row.lifted === 1 }));
  }

  save(hold: Hold): void {
    this.sql.run(
      `INSERT OR REPLACE INTO holds (agent, model, met_with, stated, since, until, checks, lifted)
       VALUES (@agent, @model, @met_with, @stated, @since, @until, @checks, @lifted)`,
      { ...hold, model: hold.model ?? '', stated: Number(hold.stated), lifted: Number(hold.lifted) },
    );
  }

  windows(agent: string): QuotaWindow[] {
    return this.sql.all('SELECT name, used, reset_at AS resetAt FROM quota_windows WHERE agent = ?', agent);
  }

  saveWindow(agent: string, { name, used, resetAt }: QuotaWindow): void {
    this.sql.run(
      'INSERT OR REPLACE INTO quota_windows (agent, name, used, reset_at) VALUES (?, ?, ?, ?)',
      agent,
      name,
      used,
      resetAt,
    );
  }
}
