// A key has no foreign key, because it outlives a job that is purged: that request must still not run twice.
export const requestKeys = `
CREATE TABLE request_keys (
  scope TEXT NOT NULL,
  key TEXT NOT NULL,
  fingerprint TEXT NOT NULL,
  job_id TEXT NOT NULL,
  expires_at INTEGER NOT NULL,
  PRIMARY KEY (scope, key)
) STRICT;
CREATE INDEX request_keys_by_expiry ON request_keys (expires_at);
`;
