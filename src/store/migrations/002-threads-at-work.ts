export const threadsAtWork = `
CREATE INDEX jobs_by_workspace ON jobs (request ->> '$.workspace.name') WHERE request ->> '$.workspace.name' IS NOT NULL;
CREATE INDEX jobs_by_correlation ON jobs (correlation_id) WHERE correlation_id IS NOT NULL;
CREATE INDEX jobs_by_schedule ON jobs (schedule) WHERE schedule IS NOT NULL;

-- Before this, a follow-up took over its parent's level whatever had set it.
UPDATE jobs SET request = json_set(request, '$.chosenPermissions', 'read') WHERE request ->> '$.permissions' = 'read';

ALTER TABLE attempts ADD COLUMN session_id TEXT;
ALTER TABLE attempts ADD COLUMN prefix_hash TEXT;
ALTER TABLE attempts ADD COLUMN estimated INTEGER NOT NULL DEFAULT 0;
ALTER TABLE attempts ADD COLUMN notional INTEGER NOT NULL DEFAULT 0;
ALTER TABLE attempts ADD COLUMN waited_ms INTEGER NOT NULL DEFAULT 0;

ALTER TABLE threads ADD COLUMN direct INTEGER NOT NULL DEFAULT 0;

CREATE TABLE questions (
  id TEXT PRIMARY KEY,
  job_id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
  expires_at INTEGER NOT NULL,
  question TEXT NOT NULL,
  chosen TEXT NOT NULL,
  decision TEXT,
  decided_by TEXT
) STRICT;
CREATE INDEX questions_by_job ON questions (job_id);

CREATE TABLE thread_rules (
  thread_id INTEGER NOT NULL REFERENCES threads (id) ON DELETE CASCADE,
  project TEXT NOT NULL,
  rule TEXT NOT NULL,
  PRIMARY KEY (thread_id, project, rule)
) STRICT, WITHOUT ROWID;

-- Posts that will be revised later, such as a question whose buttons go once it is answered.
CREATE TABLE handles (
  thread_id INTEGER NOT NULL REFERENCES threads (id) ON DELETE CASCADE,
  handle TEXT NOT NULL,
  message_id TEXT NOT NULL,
  PRIMARY KEY (thread_id, handle)
) STRICT, WITHOUT ROWID;
`;
