-- What a task that is a workflow has finished, so that its next run can go on from there. A record is JSON.
CREATE TABLE tasks_steps (
  seq INTEGER NOT NULL REFERENCES tasks_heads ON DELETE CASCADE,
  step TEXT NOT NULL,
  record TEXT NOT NULL,
  PRIMARY KEY (seq, step)
);
