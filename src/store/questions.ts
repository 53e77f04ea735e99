import type { Question } from '../executor/attempt.js';
import type { Sql } from './sql.js';

/** `withdrawn`: the attempt ended first, perhaps by a restart. */
export type Decision = 'allowed' | 'allowed_for_thread' | 'denied' | 'answered' | 'timed_out' | 'withdrawn';

/** A question that an agent has put to people. */
export interface Asked {
  id: string;
  job_id: string;
  expires_at: number;
  question: Question;
  /** The labels that have been picked so far. */
  chosen: string[];
  decision: Decision | null;
  decided_by: string | null;
}

type Row = Omit<Asked, 'question' | 'chosen'> & { question: string; chosen: string };

export class QuestionTable {
  constructor(private readonly sql: Sql) {}

  insert(asked: Asked): void {
    this.sql.insert('questions', {
      ...asked,
      question: JSON.stringify(asked.question),
      chosen: JSON.stringify(asked.chosen),
    });
  }

  update({ id, chosen, decision, decided_by }: Asked): void {
    this.sql.update('questions', id, { chosen: JSON.stringify(chosen), decision, decided_by });
  }

  find(id: string): Asked | null {
    const row = this.sql.get<Row>('SELECT * FROM questions WHERE id = ?', id);
    return row && decode(row);
  }

  open(jobId: string): Asked[] {
    return this.sql
      .all<Row>('SELECT * FROM questions WHERE job_id = ? AND decision IS NULL ORDER BY rowid', jobId)
      .map(decode);
  }

  allows(threadId: number, project: string, rule: string): boolean {
    return (
      this.sql.value(
        'SELECT 1 FROM thread_rules WHERE thread_id = ? AND project = ? AND rule = ?',
        threadId,
        project,
        rule,
      ) !== null
    );
  }

  allow(threadId: number, project: string, rule: string): void {
    this.sql.run('INSERT OR IGNORE INTO thread_rules VALUES (?, ?, ?)', threadId, project, rule);
  }
}

function decode(row: Row): Asked {
  return { ...row, question: JSON.parse(row.question) as Question, chosen: JSON.parse(row.chosen) as string[] };
}
