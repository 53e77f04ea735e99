import type { QuotaWindow } from '../executor/attempt.js';
import type { Flags, Sql } from './sql.js';

/** The latest usage limit that an agent, or one of its models, has met. */
export interface Hold {
  agent: string;
  /** A worker's name, or the name that several machines give a login. Null is the bot's own. */
  account: string | null;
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
    return this.sql.all<Flags<Hold, 'stated' | 'lifted'>>('SELECT * FROM holds').map((row) => ({
      ...row,
      account: row.account || null,
      model: row.model || null,
      stated: row.stated === 1,
      lifted: row.lifted === 1,
    }));
  }

  save(hold: Hold): void {
    this.sql.run(
      `INSERT OR REPLACE INTO holds (agent, account, model, met_with, stated, since, until, checks, lifted)
       VALUES (@agent, @account, @model, @met_with, @stated, @since, @until, @checks, @lifted)`,
      {
        ...hold,
        account: hold.account ?? '',
        model: hold.model ?? '',
        stated: Number(hold.stated),
        lifted: Number(hold.lifted),
      },
    );
  }

  /** Of one account, or else of all. */
  windows(agent: string, account?: string | null): QuotaWindow[] {
    const all = 'SELECT name, used, reset_at AS resetAt FROM quota_windows WHERE agent = ?';
    return account === undefined
      ? this.sql.all(all, agent)
      : this.sql.all(`${all} AND account = ?`, agent, account ?? '');
  }

  saveWindow(agent: string, { name, used, resetAt }: QuotaWindow, account: string | null = null): void {
    this.sql.run(
      'INSERT OR REPLACE INTO quota_windows VALUES (?, ?, ?, ?, ?)',
      agent,
      name,
      used,
      resetAt,
      account ?? '',
    );
  }
}
