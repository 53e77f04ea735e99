import type { Sql } from './sql.js';

export class ScheduleTable {
  constructor(readonly sql: Sql) {}
}
