import type { Sql } from './sql.js';

export class CacheUseQueries {
  constructor(readonly sql: Sql) {}
}
