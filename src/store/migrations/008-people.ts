export const people = `
-- For showing people outside their own platform, where an id means nothing.
CREATE TABLE people (id TEXT PRIMARY KEY, name TEXT NOT NULL) STRICT, WITHOUT ROWID;
`;
