CREATE TABLE soplang_records (key bigint PRIMARY KEY, json text NOT NULL);
