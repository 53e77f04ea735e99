export const schedules = `
CREATE TABLE schedules (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  configured INTEGER NOT NULL,
  rule TEXT NOT NULL,
  zone TEXT NOT NULL,
  request TEXT NOT NULL,
  plan TEXT,
  problem TEXT,
  origin TEXT,
  project TEXT,
  thread_id INTEGER REFERENCES threads (id) ON DELETE SET NULL,
  paused TEXT,
  failures INTEGER NOT NULL,
  skipped INTEGER NOT NULL,
  created_at INTEGER NOT NULL,
  next_at INTEGER,
  retry_at INTEGER,
  last_run_at INTEGER,
  last_job_id TEXT
) STRICT;
CREATE INDEX schedules_by_wake ON schedules (coalesce(retry_at, next_at)) WHERE paused IS NULL;
CREATE INDEX schedules_by_thread ON schedules (thread_id) WHERE thread_id IS NOT NULL;
`;
