import type { Sql } from './sql.js';

export class RequestKeyTable {
  constructor(readonly sql: Sql) {}
}
