import type { Sql } from './sql.js';

/** Null is the bot's own machine. */
export interface RanOn {
  worker: string | null;
}

/** Where earlier jobs left what a later one needs. Each is null if no job has. */
export class HomeQueries {
  constructor(private readonly sql: Sql) {}

  ofSession(id: string): RanOn | null {
    return this.#latest('session_id = ?', id);
  }

  ofWorkspace(name: string): RanOn | null {
    return this.#latest("request ->> '$.workspace.name' = ?", name);
  }

  ofReview(id: string): RanOn | null {
    return this.#latest("parent_id = @id AND request ->> '$.memberOf' = @id", { id });
  }

  /** Where an agent last could edit the project's own folder for this thread. */
  ofEdits(threadId: number, project: string): RanOn | null {
    const edits = "+agent IS NOT NULL AND request ->> '$.permissions' != 'read'";
    return this.#latest(`thread_id = ? AND +project = ? AND ${edits}`, threadId, project);
  }

  #latest(condition: string, ...values: unknown[]): RanOn | null {
    return this.sql.get(
      `SELECT worker FROM jobs WHERE ${condition} AND attempts > 0 AND state ->> '$.adrift' IS NOT 1
       ORDER BY seq DESC LIMIT 1`,
      ...values,
    );
  }
}
