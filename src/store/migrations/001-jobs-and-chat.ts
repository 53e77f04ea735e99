export const jobsAndChat = `
CREATE TABLE threads (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  platform TEXT NOT NULL,
  channel TEXT NOT NULL,
  root TEXT,
  title TEXT NOT NULL,
  private INTEGER NOT NULL,
  rescue INTEGER NOT NULL,
  muted INTEGER NOT NULL DEFAULT 0,
  listening_since INTEGER,
  active_at INTEGER NOT NULL
) STRICT;
CREATE INDEX threads_by_place ON threads (platform, channel, root);
CREATE INDEX threads_by_activity ON threads (active_at);

CREATE TABLE jobs (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  status TEXT NOT NULL,
  trigger_type TEXT NOT NULL,
  type TEXT NOT NULL,
  agent TEXT,
  model TEXT,
  project TEXT NOT NULL,
  user TEXT,
  session_id TEXT,
  parent_id TEXT,
  forked_from TEXT,
  schedule TEXT,
  task_id TEXT,
  correlation_id TEXT,
  worker TEXT,
  attempts INTEGER NOT NULL,
  exit_reason TEXT,
  exit_code INTEGER,
  turns INTEGER,
  duration_ms INTEGER,
  cost_usd REAL,
  cost_estimated INTEGER,
  tokens TEXT,
  created_at TEXT NOT NULL,
  updated_at TEXT NOT NULL,
  scheduled_at TEXT,
  started_at TEXT,
  retry_at TEXT,
  completed_at TEXT,
  thread_id INTEGER REFERENCES threads (id),
  audience TEXT,
  position INTEGER,
  wake_at INTEGER,
  request TEXT NOT NULL,
  state TEXT NOT NULL,
  error TEXT,
  summary TEXT,
  prompt TEXT NOT NULL
) STRICT;
CREATE UNIQUE INDEX jobs_by_short_id ON jobs (substr(id, -6));
CREATE INDEX jobs_by_status ON jobs (status);
CREATE INDEX jobs_by_thread ON jobs (thread_id) WHERE thread_id IS NOT NULL;
CREATE INDEX jobs_by_parent ON jobs (parent_id) WHERE parent_id IS NOT NULL;
CREATE INDEX jobs_by_session ON jobs (session_id) WHERE session_id IS NOT NULL;
CREATE INDEX jobs_by_task ON jobs (task_id) WHERE task_id IS NOT NULL;
CREATE INDEX jobs_by_wake ON jobs (wake_at) WHERE wake_at IS NOT NULL;
CREATE INDEX jobs_by_completion ON jobs (completed_at) WHERE completed_at IS NOT NULL;
CREATE INDEX jobs_unfinished ON jobs (position, user) WHERE completed_at IS NULL;

-- Also the ledger, which outlives its jobs: hence the copied columns and no foreign key.
CREATE TABLE attempts (
  id TEXT PRIMARY KEY,
  job_id TEXT NOT NULL,
  type TEXT NOT NULL,
  agent TEXT,
  model TEXT,
  project TEXT NOT NULL,
  user TEXT,
  platform TEXT,
  channel TEXT,
  audience TEXT,
  started_at INTEGER NOT NULL,
  ended_at INTEGER,
  pid INTEGER,
  process_started TEXT,
  cost_usd REAL,
  turns INTEGER,
  input INTEGER,
  output INTEGER,
  cache_read INTEGER,
  cache_write INTEGER
) STRICT;
CREATE INDEX attempts_by_job ON attempts (job_id);
CREATE INDEX attempts_open ON attempts (started_at) WHERE ended_at IS NULL;

CREATE TABLE meters (
  session_id TEXT PRIMARY KEY,
  meter TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE holds (
  agent TEXT NOT NULL,
  model TEXT NOT NULL,
  met_with TEXT,
  stated INTEGER NOT NULL,
  since INTEGER NOT NULL,
  until INTEGER NOT NULL,
  checks INTEGER NOT NULL,
  lifted INTEGER NOT NULL,
  PRIMARY KEY (agent, model)
) STRICT, WITHOUT ROWID;

CREATE TABLE quota_windows (
  agent TEXT NOT NULL,
  name TEXT NOT NULL,
  used REAL,
  reset_at INTEGER,
  PRIMARY KEY (agent, name)
) STRICT, WITHOUT ROWID;

CREATE TABLE inbox (
  id INTEGER PRIMARY KEY,
  platform TEXT NOT NULL,
  key TEXT NOT NULL,
  received_at INTEGER NOT NULL,
  missed INTEGER NOT NULL,
  -- Null once handled; the row stays, so that a repeat is recognised.
  incoming TEXT,
  UNIQUE (platform, key)
) STRICT;
CREATE INDEX inbox_unhandled ON inbox (platform) WHERE incoming IS NOT NULL;
CREATE INDEX inbox_by_age ON inbox (received_at);

CREATE TABLE offers (
  id TEXT PRIMARY KEY,
  created_at INTEGER NOT NULL,
  taken INTEGER NOT NULL DEFAULT 0,
  offer TEXT NOT NULL
) STRICT;

CREATE TABLE heard_until (
  platform TEXT PRIMARY KEY,
  time INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE cards (
  job_id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
  message_id TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE outbox (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  platform TEXT NOT NULL,
  lane TEXT NOT NULL,
  kind TEXT NOT NULL,
  urgency INTEGER NOT NULL,
  thread_id INTEGER REFERENCES threads (id),
  channel TEXT,
  job_id TEXT,
  owner TEXT,
  key TEXT NOT NULL,
  revision INTEGER NOT NULL DEFAULT 0,
  created_at INTEGER NOT NULL,
  next_at INTEGER NOT NULL DEFAULT 0,
  failures INTEGER NOT NULL DEFAULT 0,
  doubt_since INTEGER,
  parts_sent INTEGER NOT NULL DEFAULT 0,
  last_part TEXT,
  simplified INTEGER NOT NULL DEFAULT 0,
  content TEXT NOT NULL
) STRICT;
CREATE INDEX outbox_by_lane ON outbox (platform, lane);
CREATE INDEX outbox_by_thread ON outbox (thread_id) WHERE thread_id IS NOT NULL;
CREATE INDEX outbox_by_job ON outbox (job_id) WHERE job_id IS NOT NULL;
`;
