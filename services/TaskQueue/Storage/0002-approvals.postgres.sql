ALTER TABLE tasks_heads ADD COLUMN approved_at BIGINT;

CREATE INDEX tasks_held ON tasks_heads (agent) WHERE status = 'held';
