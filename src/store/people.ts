import type { Sql } from './sql.js';

/** The name that each person had at their latest request. */
export class PeopleTable {
  constructor(private readonly sql: Sql) {}

  remember(id: string, name: string): void {
    if (this.nameOf(id) !== name) this.sql.run('INSERT OR REPLACE INTO people (id, name) VALUES (?, ?)', id, name);
  }

  nameOf(id: string | null): string | null {
    return this.sql.value('SELECT name FROM people WHERE id = ?', id);
  }
}
