const COLUMNS = 'runs, nanos, estimated_nanos, notional_nanos, unpriced_tokens, input, output, cache_read, cache_write';

/** Adds the attempt `row` to its totals, or takes it out of them. */
function rollUp(row: string, sign: '+' | '-', from = ''): string {
  const nanos = `CAST(round(ifnull(${row}.cost_usd, 0) * 1e9) AS INTEGER)`;
  const tokens = ['input', 'output', 'cache_read', 'cache_write'].map((kind) => `ifnull(${row}.${kind}, 0)`);
  const unpriced = `(${row}.cost_usd IS NULL) * (${tokens.join(' + ')})`;
  const amounts = ['1', nanos, `${nanos} * ${row}.estimated`, `${nanos} * ${row}.notional`, unpriced, ...tokens];
  const isPlaced = `(dimension = 'user' AND ${row}.user IS NOT NULL OR dimension = 'channel' AND ${row}.audience IS NOT NULL)`;
  return `
  INSERT INTO spend (dimension, width, start, key, platform, private_to, ${COLUMNS})
  SELECT dimension, width, ${row}.started_at / width * width,
    ifnull(CASE dimension
      WHEN 'user' THEN ${row}.user WHEN 'agent' THEN ${row}.agent WHEN 'project' THEN ${row}.project
      WHEN 'type' THEN ${row}.type WHEN 'channel' THEN iif(${row}.audience IS NULL, NULL, ${row}.channel) END, ''),
    iif(${isPlaced}, ifnull(${row}.platform, ''), ''),
    iif(${isPlaced} AND instr(${row}.audience, ':'), ${row}.audience, ''),
    ${amounts.map((amount) => `${sign}(${amount})`).join(', ')}
  FROM spend_cuts ${from} WHERE ${row}.agent IS NOT NULL
  ON CONFLICT DO UPDATE SET ${COLUMNS.replace(/\w+/g, '$& = $& + excluded.$&')};`;
}

export const spend = `
CREATE INDEX attempts_by_start ON attempts (started_at);
CREATE INDEX attempts_by_session ON attempts (session_id) WHERE session_id IS NOT NULL;
CREATE INDEX attempts_by_prefix ON attempts (prefix_hash) WHERE prefix_hash IS NOT NULL;
CREATE INDEX jobs_by_hour_and_cost ON jobs (substr(started_at, 1, 13), cost_usd, started_at, audience)
  WHERE cost_usd > 0 AND attempts > 0;

-- The ledger's totals, kept by the triggers below, for each UTC day and for each quarter of an hour. Every zone's days
-- begin on a quarter, so the zone can change. Dollars are whole billionths, which add up without drift.
CREATE TABLE spend (
  dimension TEXT NOT NULL,
  width INTEGER NOT NULL,
  start INTEGER NOT NULL,
  key TEXT NOT NULL,
  -- These two are empty but for people and channels.
  platform TEXT NOT NULL,
  private_to TEXT NOT NULL,
  ${COLUMNS.replace(/\w+/g, '$& INTEGER NOT NULL')},
  PRIMARY KEY (dimension, width, start, key, platform, private_to)
) STRICT, WITHOUT ROWID;
CREATE INDEX spend_by_key ON spend (dimension, key, width, start);

CREATE TABLE spend_cuts (dimension TEXT NOT NULL, width INTEGER NOT NULL) STRICT;
INSERT INTO spend_cuts SELECT dimensions.value, widths.value
FROM json_each('["all", "user", "agent", "project", "channel", "type"]') dimensions, json_each('[900000, 86400000]') widths;

${rollUp('attempts', '+', ', attempts')}

CREATE TRIGGER spend_on_insert AFTER INSERT ON attempts BEGIN ${rollUp('NEW', '+')} END;
CREATE TRIGGER spend_on_update
AFTER UPDATE OF cost_usd, estimated, notional, input, output, cache_read, cache_write ON attempts
BEGIN ${rollUp('OLD', '-')} ${rollUp('NEW', '+')} END;

CREATE TABLE cost_notices (
  key TEXT PRIMARY KEY,
  expires_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE digests (
  platform TEXT NOT NULL,
  kind TEXT NOT NULL,
  last_due_on TEXT NOT NULL,
  PRIMARY KEY (platform, kind)
) STRICT, WITHOUT ROWID;
`;
