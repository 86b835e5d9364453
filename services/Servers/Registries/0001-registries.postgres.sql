CREATE TABLE registry_sources (
  name TEXT PRIMARY KEY,
  type TEXT NOT NULL,
  source TEXT NOT NULL,
  version TEXT NOT NULL,
  synced_at BIGINT NOT NULL,
  error TEXT
);

CREATE TABLE registry_servers (
  registry TEXT NOT NULL REFERENCES registry_sources (name) ON DELETE CASCADE,
  full_name TEXT NOT NULL,
  version TEXT NOT NULL,
  name TEXT NOT NULL,
  is_latest INTEGER NOT NULL,
  updated_at BIGINT NOT NULL,
  words TEXT NOT NULL,
  entry TEXT NOT NULL,
  server TEXT NOT NULL,
  PRIMARY KEY (full_name, version, registry)
);
