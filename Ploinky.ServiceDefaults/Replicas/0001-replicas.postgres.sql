-- A row counts only while a session has the application name 'ploinky SERVICE ID'. Times are Unix milliseconds.
CREATE TABLE replicas_members (
  id TEXT PRIMARY KEY,
  service TEXT NOT NULL,
  address TEXT NOT NULL,
  role TEXT NOT NULL,
  started_at BIGINT NOT NULL
);
