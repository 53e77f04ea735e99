import type { Sql } from './sql.js';

export class Ledger {
  constructor(readonly sql: Sql) {}
}
