export const workers = `
CREATE TABLE workers (
  name TEXT PRIMARY KEY,
  online INTEGER NOT NULL,
  last_seen_at INTEGER NOT NULL,
  profile TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- What a bot needs in order to take up an open attempt on a worker after a restart. The row goes when the attempt ends.
CREATE TABLE remote_attempts (
  id TEXT PRIMARY KEY REFERENCES attempts (id),
  worker TEXT NOT NULL,
  beginning TEXT NOT NULL
) STRICT;

-- Apart from the above, since it changes with every report and should not rewrite a long prompt.
CREATE TABLE bookmarks (
  id TEXT PRIMARY KEY REFERENCES remote_attempts (id) ON DELETE CASCADE,
  bookmark TEXT NOT NULL
) STRICT;

ALTER TABLE holds RENAME TO holds_by_agent;
CREATE TABLE holds (
  agent TEXT NOT NULL,
  model TEXT NOT NULL,
  met_with TEXT,
  stated INTEGER NOT NULL,
  since INTEGER NOT NULL,
  until INTEGER NOT NULL,
  checks INTEGER NOT NULL,
  lifted INTEGER NOT NULL,
  account TEXT NOT NULL DEFAULT '',
  PRIMARY KEY (agent, account, model)
) STRICT, WITHOUT ROWID;
INSERT INTO holds SELECT *, '' FROM holds_by_agent;
DROP TABLE holds_by_agent;

ALTER TABLE quota_windows RENAME TO quota_windows_by_agent;
CREATE TABLE quota_windows (
  agent TEXT NOT NULL,
  name TEXT NOT NULL,
  used REAL,
  reset_at INTEGER,
  account TEXT NOT NULL DEFAULT '',
  PRIMARY KEY (agent, account, name)
) STRICT, WITHOUT ROWID;
INSERT INTO quota_windows SELECT *, '' FROM quota_windows_by_agent;
DROP TABLE quota_windows_by_agent;
`;
