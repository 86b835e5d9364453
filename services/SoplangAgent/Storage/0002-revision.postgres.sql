CREATE TABLE soplang_revision (revision bigint NOT NULL);
INSERT INTO soplang_revision VALUES (0);
