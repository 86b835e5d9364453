CREATE TABLE soplang_revision (revision INTEGER NOT NULL);
INSERT INTO soplang_revision VALUES (0);
