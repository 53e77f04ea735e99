import type { Status, TriggerType } from '../jobs/job.js';
import type { Sql } from './sql.js';

export interface JobFilter {
  status?: Status;
  type?: string;
  agent?: string;
  project?: string;
  user?: string;
  trigger_type?: TriggerType;
  task_id?: string;
  correlation_id?: string;
  schedule?: string;
  session_id?: string;
  /** Bounds on `created_at`, as ISO 8601 in UTC: from this on, and before that. */
  since?: string;
  until?: string;
  /** The `next` of the page before. */
  cursor?: number;
  /** Text in the id, the prompt or the answer. */
  search?: string;
  /** Keeps the jobs that are for everyone or for one of these. */
  audiences?: string[];
  limit: number;
}

/** Each has an index. Those that tend to keep the fewest jobs come first. */
const EXACT_FILTERS = [
  'session_id',
  'correlation_id',
  'task_id',
  'schedule',
  'status',
  'user',
  'type',
  'trigger_type',
  'project',
  'agent',
] as const;

const OTHER_CONDITIONS: [keyof JobFilter, string][] = [
  ['since', 'created_at >= @since'],
  ['until', 'created_at < @until'],
  ['search', "(id LIKE @search ESCAPE '\\' OR prompt LIKE @search ESCAPE '\\' OR summary LIKE @search ESCAPE '\\')"],
  ['audiences', '(audience IS NULL OR audience IN (SELECT value FROM json_each(@audiences)))'],
];

const HOUR = 'substr(created_at, 1, 13)';

/** Steps through the hours that hold jobs. A clock can be set back, so any of them may hold the first or the last. */
const SPAN = `
  WITH RECURSIVE hours (hour) AS (
    SELECT (SELECT ${HOUR} FROM jobs WHERE ${HOUR} >= @firstHour ORDER BY 1 LIMIT 1)
    UNION ALL
    SELECT (SELECT ${HOUR} FROM jobs WHERE ${HOUR} > hour ORDER BY 1 LIMIT 1) FROM hours WHERE hour < @lastHour
  )
  SELECT min((SELECT min(seq) FROM jobs WHERE ${HOUR} = hour)) AS first,
    max((SELECT max(seq) FROM jobs WHERE ${HOUR} = hour)) AS last
  FROM hours WHERE hour <= @lastHour`;

/** A filter as a WHERE clause with its values. */
export function selectionOf(sql: Sql, filter: JobFilter): { where: string; values: object } {
  const exact = EXACT_FILTERS.filter((column) => filter[column] !== undefined);
  // SQLite cannot tell which index narrows most, so a + keeps it from all but one. Most jobs are done.
  const narrowest = exact.find((column) => column !== 'status' || filter.status !== 'done') ?? 'status';
  const conditions = [
    'seq BETWEEN @first AND @last',
    ...exact.map((column) => `${column === narrowest ? '' : '+'}${column} = @${column}`),
    ...OTHER_CONDITIONS.flatMap(([key, condition]) => (filter[key] === undefined ? [] : condition)),
  ];
  const { first, last } = spanOf(sql, filter);
  return {
    where: conditions.join(' AND '),
    values: {
      ...filter,
      first,
      last: filter.cursor === undefined ? last : Math.min(last, filter.cursor - 1),
      search: `%${filter.search?.replace(/[\\%_]/g, '\\$&')}%`,
      audiences: JSON.stringify(filter.audiences ?? null),
    },
  };
}

/** Bounds on `seq`, beyond which no job was created in the filter's time. */
function spanOf(sql: Sql, { since, until }: JobFilter): { first: number; last: number } {
  if (since === undefined && until === undefined) return { first: 0, last: Number.MAX_SAFE_INTEGER };
  const hours = { firstHour: since?.slice(0, 13) ?? '', lastHour: until?.slice(0, 13) ?? 'z' };
  const span = sql.get<{ first: number | null; last: number | null }>(SPAN, hours);
  return { first: span?.first ?? 0, last: span?.last ?? 0 };
}
