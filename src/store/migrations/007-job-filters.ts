export const jobFilters = `
-- For lists. Most jobs share these values, so a query that has a narrower condition writes them as +type, +user and so on.
CREATE INDEX jobs_by_type ON jobs (type);
CREATE INDEX jobs_by_trigger ON jobs (trigger_type);
CREATE INDEX jobs_by_project ON jobs (project);
CREATE INDEX jobs_by_agent ON jobs (agent) WHERE agent IS NOT NULL;
CREATE INDEX jobs_by_user ON jobs (user) WHERE user IS NOT NULL;
CREATE INDEX jobs_by_hour ON jobs (substr(created_at, 1, 13));
`;
