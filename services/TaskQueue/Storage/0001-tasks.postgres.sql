-- Every write locks this one row first, so revisions are committed in order.
CREATE TABLE tasks_clock (revision BIGINT NOT NULL);
INSERT INTO tasks_clock VALUES (0);

-- Counted as tasks come and go, because counting rows would slow down as the queue grows.
CREATE TABLE tasks_backlog (agent TEXT PRIMARY KEY, pending BIGINT NOT NULL);

-- Times are Unix milliseconds.
CREATE TABLE tasks_heads (
  seq BIGINT PRIMARY KEY,
  id TEXT NOT NULL UNIQUE,
  agent TEXT NOT NULL,
  tool TEXT NOT NULL,
  caller TEXT NOT NULL,
  kind TEXT NOT NULL,
  created_at BIGINT NOT NULL,
  timeout_ms INTEGER,
  idempotency_key TEXT,
  revision BIGINT NOT NULL,
  status TEXT NOT NULL,
  place BIGINT NOT NULL,
  updated_at BIGINT NOT NULL,
  started_at BIGINT,
  ended_at BIGINT,
  attempts INTEGER NOT NULL,
  worker TEXT,
  lease BIGINT,
  lease_until BIGINT,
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
  seq BIGINT PRIMARY KEY REFERENCES tasks_heads ON DELETE CASCADE,
  params TEXT,
  result TEXT,
  rpc_error TEXT,
  stdout TEXT,
  stderr TEXT
);
