-- The number of the latest change.
CREATE TABLE tasks_clock (revision INTEGER NOT NULL);
INSERT INTO tasks_clock VALUES (0);

-- Counted as tasks come and go, because counting rows would slow down as the queue grows.
CREATE TABLE tasks_backlog (agent TEXT PRIMARY KEY, pending INTEGER NOT NULL);

-- Times are Unix milliseconds.
CREATE TABLE tasks_heads (
  seq INTEGER PRIMARY KEY,
  id TEXT NOT NULL UNIQUE,
  agent TEXT NOT NULL,
  tool TEXT NOT NULL,
  caller TEXT NOT NULL,
  kind TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  timeout_ms INTEGER,
  idempotency_key TEXT,
  revision INTEGER NOT NULL,
  status TEXT NOT NULL,
  place INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  started_at INTEGER,
  ended_at INTEGER,
  attempts INTEGER NOT NULL,
  worker TEXT,
  lease INTEGER,
  lease_until INTEGER,
  progress TEXT,
  error TEXT,
  exit_code INTEGER
);

CREATE INDEX tasks_by_revision ON tasks_heads (revision);
CREATE INDEX tasks_pending ON tasks_heads (agent, place) WHERE status = 'pending';
CREATE INDEX tasks_leased ON tasks_heads (agent) WHERE lease IS NOT NULL;
CREATE INDEX tasks_ended ON tasks_heads (ended_at) WHERE ended_at IS NOT NULL;
CREATE INDEX tasks_calls ON tasks_heads (seq) WHERE kind = 'call';
CREATE UNIQUE INDEX tasks_by_key ON tasks_heads (idempotency_key, caller) WHERE idempotency_key IS NOT NULL;

-- What can be large is kept apart from what changes often. Each column is JSON.
CREATE TABLE tasks_bodies (
  seq INTEGER PRIMARY KEY REFERENCES tasks_heads ON DELETE CASCADE,
  params TEXT,
  result TEXT,
  rpc_error TEXT,
  stdout TEXT,
  stderr TEXT
);
