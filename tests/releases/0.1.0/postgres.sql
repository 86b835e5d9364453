SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE public.registry_migrations (
    schemaversionsid integer NOT NULL,
    scriptname character varying(255) NOT NULL,
    applied timestamp without time zone NOT NULL
);

CREATE SEQUENCE public.registry_migrations_schemaversionsid_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.registry_migrations_schemaversionsid_seq OWNED BY public.registry_migrations.schemaversionsid;

CREATE TABLE public.registry_servers (
    registry text NOT NULL,
    full_name text NOT NULL,
    version text NOT NULL,
    name text NOT NULL,
    is_latest integer NOT NULL,
    updated_at bigint NOT NULL,
    words text NOT NULL,
    entry text NOT NULL,
    server text NOT NULL
);

CREATE TABLE public.registry_sources (
    name text NOT NULL,
    type text NOT NULL,
    source text NOT NULL,
    version text NOT NULL,
    synced_at bigint NOT NULL,
    error text
);

CREATE TABLE public.replicas_members (
    id text NOT NULL,
    service text NOT NULL,
    address text NOT NULL,
    role text NOT NULL,
    started_at bigint NOT NULL
);

CREATE TABLE public.replicas_migrations (
    schemaversionsid integer NOT NULL,
    scriptname character varying(255) NOT NULL,
    applied timestamp without time zone NOT NULL
);

CREATE SEQUENCE public.replicas_migrations_schemaversionsid_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.replicas_migrations_schemaversionsid_seq OWNED BY public.replicas_migrations.schemaversionsid;

CREATE TABLE public.soplang_migrations (
    schemaversionsid integer NOT NULL,
    scriptname character varying(255) NOT NULL,
    applied timestamp without time zone NOT NULL
);

CREATE SEQUENCE public.soplang_migrations_schemaversionsid_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.soplang_migrations_schemaversionsid_seq OWNED BY public.soplang_migrations.schemaversionsid;

CREATE TABLE public.soplang_records (
    key bigint NOT NULL,
    json text NOT NULL
);

CREATE TABLE public.soplang_revision (
    revision bigint NOT NULL
);

CREATE TABLE public.tasks_backlog (
    agent text NOT NULL,
    pending bigint NOT NULL
);

CREATE TABLE public.tasks_bodies (
    seq bigint NOT NULL,
    params text,
    result text,
    rpc_error text,
    stdout text,
    stderr text
);

CREATE TABLE public.tasks_clock (
    revision bigint NOT NULL
);

CREATE TABLE public.tasks_heads (
    seq bigint NOT NULL,
    id text NOT NULL,
    agent text NOT NULL,
    tool text NOT NULL,
    caller text NOT NULL,
    kind text NOT NULL,
    created_at bigint NOT NULL,
    timeout_ms integer,
    idempotency_key text,
    revision bigint NOT NULL,
    status text NOT NULL,
    place bigint NOT NULL,
    updated_at bigint NOT NULL,
    started_at bigint,
    ended_at bigint,
    attempts integer NOT NULL,
    worker text,
    lease bigint,
    lease_until bigint,
    progress text,
    error text,
    exit_code integer,
    approved_at bigint
);

CREATE TABLE public.tasks_migrations (
    schemaversionsid integer NOT NULL,
    scriptname character varying(255) NOT NULL,
    applied timestamp without time zone NOT NULL
);

CREATE SEQUENCE public.tasks_migrations_schemaversionsid_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.tasks_migrations_schemaversionsid_seq OWNED BY public.tasks_migrations.schemaversionsid;

CREATE TABLE public.tasks_steps (
    seq bigint NOT NULL,
    step text NOT NULL,
    record text NOT NULL
);

ALTER TABLE ONLY public.registry_migrations ALTER COLUMN schemaversionsid SET DEFAULT nextval('public.registry_migrations_schemaversionsid_seq'::regclass);

ALTER TABLE ONLY public.replicas_migrations ALTER COLUMN schemaversionsid SET DEFAULT nextval('public.replicas_migrations_schemaversionsid_seq'::regclass);

ALTER TABLE ONLY public.soplang_migrations ALTER COLUMN schemaversionsid SET DEFAULT nextval('public.soplang_migrations_schemaversionsid_seq'::regclass);

ALTER TABLE ONLY public.tasks_migrations ALTER COLUMN schemaversionsid SET DEFAULT nextval('public.tasks_migrations_schemaversionsid_seq'::regclass);

INSERT INTO public.registry_migrations VALUES (1, '0001-registries', '2026-12-24 17:22:23.84541');

INSERT INTO public.registry_servers VALUES ('team', 'dev.ploinky/almanac', '1.0.0', 'almanac', 1, 1798132933693, 'almanac

tides and moons.

', '{"description":"Tides and moons.","image":"registry.example.com/almanac:1","transport":"stdio","name":"almanac"}', '{"$schema":"https://static.modelcontextprotocol.io/schemas/2025-12-11/server.schema.json","name":"dev.ploinky/almanac","description":"Tides and moons.","version":"1.0.0","packages":[{"registryType":"oci","identifier":"registry.example.com/almanac:1","transport":{"type":"stdio"}}],"_meta":{"io.modelcontextprotocol.registry/publisher-provided":{"io.github.stacklok":{"registry.example.com/almanac:1":{}}}}}');

INSERT INTO public.registry_sources VALUES ('team', 'file', '/srv/workspace/catalogue.json', '3', 1798132933693, NULL);

INSERT INTO public.replicas_migrations VALUES (1, '0001-replicas', '2026-12-24 17:22:21.561871');

INSERT INTO public.soplang_migrations VALUES (1, '0001-records', '2026-12-24 17:22:21.899364');
INSERT INTO public.soplang_migrations VALUES (2, '0002-revision', '2026-12-24 17:22:21.903127');

INSERT INTO public.soplang_records VALUES (0, '{"counters":{"version":1,"keys":13,"clock":15,"expansions":1,"rows":2,"chapters":1,"paragraphs":1}}');
INSERT INTO public.soplang_records VALUES (1, '{"document":{"id":"order","title":"order","category":"","infoText":"","commands":"@price := 4\n@count := 12","chapters":[{"title":"Chapter 1","paragraphs":[{"text":"","id":"PARAGRA.1","key":"#1.1","commands":"@total math $price * $count","line":4}],"id":"CHAPTER.1","key":"#1","commands":""}],"inserted":[],"results":[],"source":{"path":"order.md","hash":"faf560f72e66e61ddb914828f7932a1f"},"line":1}}');
INSERT INTO public.soplang_records VALUES (2, '{"variable":{"id":{"document":"order","name":"price"},"definition":{"command":"assign","arguments":[{"text":"4"}],"place":{"line":1}},"value":"5","clock":4,"updatedAt":1798132938733,"ticks":178540}}');
INSERT INTO public.soplang_records VALUES (3, '{"variable":{"id":{"document":"order","name":"count"},"definition":{"command":"assign","arguments":[{"text":"12"}],"place":{"line":2}},"value":"12","clock":2,"updatedAt":1798132931820,"ticks":498}}');
INSERT INTO public.soplang_records VALUES (4, '{"variable":{"id":{"document":"order","name":"total"},"definition":{"command":"math","arguments":[{"variable":{"document":"order","name":"price"}},{"text":"*"},{"variable":{"document":"order","name":"count"}}],"place":{"chapterId":"CHAPTER.1","paragraphId":"PARAGRA.1","line":1}},"value":60,"clock":8,"updatedAt":1798132938768,"ticks":2226}}');
INSERT INTO public.soplang_records VALUES (5, '{"document":{"id":"ledger","title":"ledger","category":"","infoText":"","commands":"","chapters":[],"inserted":["@bill new Table item qty price \"total: math qty * price\"\n@nails bill.upsert nails 4 3\n@double macro n\n  return [ math $n * 2 ]\nend\n@shout jsdef word\n  return word.toUpperCase();\nend\n@total alias order total\n@twice double $total\n@loud shout größe"],"results":[]}}');
INSERT INTO public.soplang_records VALUES (6, '{"variable":{"id":{"document":"ledger","name":"bill"},"definition":{"command":"new","arguments":[{"text":"Table"},{"text":"item"},{"text":"qty"},{"text":"price"},{"text":"total: math qty * price"}],"place":{"line":1}},"value":{"__type":"Table","columnDescription":["item","qty","price","total: math qty * price"],"data":[{"item":"nails","qty":"4","price":"3","truid":"TRUID_1","total":12},{"item":"glue","qty":2,"price":6,"truid":"TRUID_2","total":12}]},"clock":15,"updatedAt":1798132938859,"ticks":95453}}');
INSERT INTO public.soplang_records VALUES (7, '{"variable":{"id":{"document":"ledger","name":"nails"},"definition":{"command":"upsert","arguments":[{"text":"nails"},{"text":"4"},{"text":"3"}],"receiver":{"document":"ledger","name":"bill"},"place":{"line":2}},"value":{"item":"nails","qty":"4","price":"3","truid":"TRUID_1","total":12},"clock":10,"updatedAt":1798132938779,"ticks":103171}}');
INSERT INTO public.soplang_records VALUES (8, '{"variable":{"id":{"document":"ledger","name":"double"},"definition":{"command":"macro","arguments":[{"text":"n"}],"body":"  return [ math $n * 2 ]","place":{"line":3}},"clock":6,"updatedAt":1798132938755,"ticks":6585}}');
INSERT INTO public.soplang_records VALUES (9, '{"variable":{"id":{"document":"ledger","name":"shout"},"definition":{"command":"jsdef","arguments":[{"text":"word"}],"body":"return word.toUpperCase();","place":{"line":6}},"clock":7,"updatedAt":1798132938766,"ticks":111924}}');
INSERT INTO public.soplang_records VALUES (10, '{"variable":{"id":{"document":"ledger","name":"total"},"definition":{"command":"alias","arguments":[{"text":"order"},{"text":"total"}],"place":{"line":9}},"value":60,"clock":12,"updatedAt":1798132938830,"ticks":2726,"target":{"document":"order","name":"total"}}}');
INSERT INTO public.soplang_records VALUES (11, '{"variable":{"id":{"document":"ledger","name":"twice"},"definition":{"command":"double","arguments":[{"variable":{"document":"ledger","name":"total"}}],"place":{"line":10}},"value":120,"clock":14,"updatedAt":1798132938839,"ticks":89045,"target":{"document":"ledger","name":"EXEC_1_return[1]"},"expansion":1}}');
INSERT INTO public.soplang_records VALUES (12, '{"variable":{"id":{"document":"ledger","name":"loud"},"definition":{"command":"shout","arguments":[{"text":"größe"}],"place":{"line":11}},"value":"GRÖSSE","clock":11,"updatedAt":1798132938830,"ticks":506919}}');
INSERT INTO public.soplang_records VALUES (13, '{"variable":{"id":{"document":"ledger","name":"EXEC_1_return[1]"},"definition":{"command":"math","arguments":[{"variable":{"document":"ledger","name":"total"}},{"text":"*"},{"text":"2"}],"place":{"line":4}},"value":120,"clock":13,"updatedAt":1798132938839,"ticks":1197,"owner":"twice"}}');

INSERT INTO public.soplang_revision VALUES (6);

INSERT INTO public.tasks_backlog VALUES ('clerk', 0);
INSERT INTO public.tasks_backlog VALUES ('office', 0);
INSERT INTO public.tasks_backlog VALUES ('deputy', 2);

INSERT INTO public.tasks_bodies VALUES (1, '{"name":"quote","arguments":{}}', '{"content":[{"type":"text","text":"7"}],"metadata":{"agent":"broker"}}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (2, '{"name":"say","arguments":{"text":"naïve 界"}}', '{"content":[{"type":"text","text":"na\u00EFve \u754C\n"},{"type":"text","text":"stderr:\nsaid\n"}],"metadata":{"agent":"clerk"}}', NULL, '"na\u00EFve \u754C\n"', '"said\n"');
INSERT INTO public.tasks_bodies VALUES (7, '{"name":"say","arguments":{"text":"an ordinary call"}}', '{"content":[{"type":"text","text":"an ordinary call\n"},{"type":"text","text":"stderr:\nsaid\n"}],"metadata":{"agent":"clerk"}}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (8, '{"name":"fail","arguments":{}}', '{"content":[{"type":"text","text":"MCP error -32603: out of paper"}],"isError":true,"metadata":{"agent":"clerk"}}', NULL, '""', '"out of paper\n"');
INSERT INTO public.tasks_bodies VALUES (13, '{"name":"file","arguments":{}}', '{"content":[{"type":"text","text":"The step ''pass'' failed. MCP error -32603: cat: gate.txt: No such file or directory"}],"isError":true}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (18, '{"name":"pay","arguments":{}}', NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (19, '{"name":"note","arguments":{}}', '{"content":[{"type":"text","text":"the first note"}],"_meta":{"ploinky/command":{"exitCode":0,"stdout":"the first note","stderr":""}},"metadata":{"agent":"clerk"}}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (20, '{"name":"gate","arguments":{}}', '{"content":[{"type":"text","text":"MCP error -32603: cat: gate.txt: No such file or directory"}],"isError":true,"_meta":{"ploinky/command":{"exitCode":1,"stdout":"","stderr":"cat: gate.txt: No such file or directory\n"}},"metadata":{"agent":"clerk"}}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (21, '{"name":"soplang-tool","arguments":{"pluginName":"SoplangBuilder","methodName":"buildFromMarkdown","params":[]}}', '{"content":[{"type":"text","text":"{\u0022errors\u0022:[],\u0022durationMs\u0022:6,\u0022created\u0022:[\u0022order\u0022],\u0022scanned\u0022:1,\u0022parsed\u0022:0,\u0022changedDocuments\u0022:[\u0022order\u0022],\u0022unchangedDocuments\u0022:[],\u0022pendingDocuments\u0022:[],\u0022warnings\u0022:[],\u0022notes\u0022:[]}"}]}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (22, '{"name":"soplang-tool","arguments":{"pluginName":"Workspace","methodName":"insertCode","params":["ledger","@bill new Table item qty price \"total: math qty * price\"\n@nails bill.upsert nails 4 3\n@double macro n\n  return [ math $n * 2 ]\nend\n@shout jsdef word\n  return word.toUpperCase();\nend\n@total alias order total\n@twice double $total\n@loud shout größe"]}}', '{"content":[{"type":"text","text":"true"}]}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (23, '{"name":"soplang-tool","arguments":{"pluginName":"Workspace","methodName":"setVarValue","params":["order","price","5"]}}', '{"content":[{"type":"text","text":"true"}]}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (24, '{"name":"soplang-tool","arguments":{"pluginName":"Workspace","methodName":"buildAll","params":[]}}', '{"content":[{"type":"text","text":"true"}]}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (25, '{"name":"soplang-tool","arguments":{"pluginName":"Table","methodName":"insert","params":["ledger","bill",{"item":"glue","qty":2,"price":6},1]}}', '{"content":[{"type":"text","text":"{\u0022item\u0022:\u0022glue\u0022,\u0022qty\u0022:2,\u0022price\u0022:6,\u0022truid\u0022:\u0022TRUID_2\u0022,\u0022total\u0022:12}"}]}', NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (26, '{"name":"say","arguments":{"text":"never mind"}}', NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (28, '{"name":"say","arguments":{"text":"after the upgrade"}}', NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_bodies VALUES (29, '{"name":"staff_only","arguments":{}}', NULL, NULL, NULL, NULL);

INSERT INTO public.tasks_clock VALUES (29);

INSERT INTO public.tasks_heads VALUES (1, '6b2d54c838a3a2ba', 'broker', 'quote', 'admin', 'call', 1798132936990, NULL, NULL, 1, 'completed', 1, 1798132937055, 1798132936990, 1798132937055, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (2, 'd055de7e9abadc1d', 'clerk', 'say', 'admin', 'task', 1798132938391, NULL, 'once', 6, 'completed', 2, 1798132938465, 1798132938401, 1798132938465, 1, '36c62099b716-1', NULL, NULL, '{"progress":1,"total":null,"message":"said"}', NULL, 0, NULL);
INSERT INTO public.tasks_heads VALUES (7, '6b2d54ca38a3a2bb', 'clerk', 'say', 'admin', 'call', 1798132938243, NULL, NULL, 7, 'completed', 7, 1798132938318, 1798132938243, 1798132938318, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (8, '5494898f36c1a91c', 'clerk', 'fail', 'admin', 'task', 1798132938479, NULL, NULL, 12, 'failed', 8, 1798132938517, 1798132938484, 1798132938517, 1, '36c62099b716-1', NULL, NULL, '{"progress":1,"total":null,"message":"out of paper"}', 'out of paper', 3, NULL);
INSERT INTO public.tasks_heads VALUES (13, '308d04093d823805', 'office', 'file', 'admin', 'task', 1798132938532, NULL, NULL, 17, 'failed', 13, 1798132938609, 1798132938532, 1798132938609, 1, '36c62099b716-1', NULL, NULL, '{"progress":1,"total":3,"message":"read: completed"}', 'The step ''pass'' failed. MCP error -32603: cat: gate.txt: No such file or directory', NULL, NULL);
INSERT INTO public.tasks_heads VALUES (18, '44f8c77553d6ebfe', 'clerk', 'pay', 'admin', 'task', 1798132938619, NULL, NULL, 18, 'held', 18, 1798132938619, NULL, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (19, '6b2d54ca38a3a2bc', 'clerk', 'note', 'admin', 'call', 1798132938579, NULL, NULL, 19, 'completed', 19, 1798132938589, 1798132938579, 1798132938589, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (20, '6b2d54ca38a3a2bd', 'clerk', 'gate', 'admin', 'call', 1798132938599, NULL, NULL, 20, 'failed', 20, 1798132938606, 1798132938599, 1798132938606, 1, NULL, NULL, NULL, NULL, 'cat: gate.txt: No such file or directory', NULL, NULL);
INSERT INTO public.tasks_heads VALUES (21, '6b2d54ca38a3a2be', 'soplangAgent', 'soplang-tool', 'admin', 'call', 1798132938632, NULL, NULL, 21, 'completed', 21, 1798132938697, 1798132938632, 1798132938697, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (22, '6b2d54ca38a3a2bf', 'soplangAgent', 'soplang-tool', 'admin', 'call', 1798132938702, NULL, NULL, 22, 'completed', 22, 1798132938722, 1798132938702, 1798132938722, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (23, '6b2d54ca38a3a2c0', 'soplangAgent', 'soplang-tool', 'admin', 'call', 1798132938727, NULL, NULL, 23, 'completed', 23, 1798132938736, 1798132938727, 1798132938736, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (24, '6b2d54ca38a3a2c1', 'soplangAgent', 'soplang-tool', 'admin', 'call', 1798132938740, NULL, NULL, 24, 'completed', 24, 1798132938849, 1798132938740, 1798132938849, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (25, '6b2d54ca38a3a2c2', 'soplangAgent', 'soplang-tool', 'admin', 'call', 1798132938851, NULL, NULL, 25, 'completed', 25, 1798132938861, 1798132938851, 1798132938861, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (26, 'b4243a1b24c9d76c', 'deputy', 'say', 'admin', 'task', 1798132939591, NULL, NULL, 27, 'cancelled', 26, 1798132939596, NULL, 1798132939596, 0, NULL, NULL, NULL, NULL, 'The task was cancelled.', NULL, NULL);
INSERT INTO public.tasks_heads VALUES (28, 'e285b33229924696', 'deputy', 'say', 'admin', 'task', 1798132939602, NULL, NULL, 28, 'pending', 28, 1798132939602, NULL, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.tasks_heads VALUES (29, '7c2dd6ace7b3dc25', 'deputy', 'staff_only', 'user:someone', 'task', 1798132939716, NULL, NULL, 29, 'pending', 29, 1798132939716, NULL, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL);

INSERT INTO public.tasks_migrations VALUES (1, '0001-tasks', '2026-12-24 17:22:21.957838');
INSERT INTO public.tasks_migrations VALUES (2, '0002-approvals', '2026-12-24 17:22:21.95907');
INSERT INTO public.tasks_migrations VALUES (3, '0003-steps', '2026-12-24 17:22:21.960266');

INSERT INTO public.tasks_steps VALUES (13, 'read', '{"version":1,"status":"completed","content":[{"type":"text","text":"the first note"}]}');

SELECT pg_catalog.setval('public.registry_migrations_schemaversionsid_seq', 1, true);

SELECT pg_catalog.setval('public.replicas_migrations_schemaversionsid_seq', 1, true);

SELECT pg_catalog.setval('public.soplang_migrations_schemaversionsid_seq', 2, true);

SELECT pg_catalog.setval('public.tasks_migrations_schemaversionsid_seq', 3, true);

ALTER TABLE ONLY public.registry_migrations
    ADD CONSTRAINT "PK_registry_migrations_Id" PRIMARY KEY (schemaversionsid);

ALTER TABLE ONLY public.replicas_migrations
    ADD CONSTRAINT "PK_replicas_migrations_Id" PRIMARY KEY (schemaversionsid);

ALTER TABLE ONLY public.soplang_migrations
    ADD CONSTRAINT "PK_soplang_migrations_Id" PRIMARY KEY (schemaversionsid);

ALTER TABLE ONLY public.tasks_migrations
    ADD CONSTRAINT "PK_tasks_migrations_Id" PRIMARY KEY (schemaversionsid);

ALTER TABLE ONLY public.registry_servers
    ADD CONSTRAINT registry_servers_pkey PRIMARY KEY (full_name, version, registry);

ALTER TABLE ONLY public.registry_sources
    ADD CONSTRAINT registry_sources_pkey PRIMARY KEY (name);

ALTER TABLE ONLY public.replicas_members
    ADD CONSTRAINT replicas_members_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.soplang_records
    ADD CONSTRAINT soplang_records_pkey PRIMARY KEY (key);

ALTER TABLE ONLY public.tasks_backlog
    ADD CONSTRAINT tasks_backlog_pkey PRIMARY KEY (agent);

ALTER TABLE ONLY public.tasks_bodies
    ADD CONSTRAINT tasks_bodies_pkey PRIMARY KEY (seq);

ALTER TABLE ONLY public.tasks_heads
    ADD CONSTRAINT tasks_heads_id_key UNIQUE (id);

ALTER TABLE ONLY public.tasks_heads
    ADD CONSTRAINT tasks_heads_pkey PRIMARY KEY (seq);

ALTER TABLE ONLY public.tasks_steps
    ADD CONSTRAINT tasks_steps_pkey PRIMARY KEY (seq, step);

CREATE UNIQUE INDEX tasks_by_key ON public.tasks_heads USING btree (idempotency_key, caller) WHERE (idempotency_key IS NOT NULL);

CREATE INDEX tasks_by_revision ON public.tasks_heads USING btree (revision);

CREATE INDEX tasks_calls ON public.tasks_heads USING btree (seq) WHERE (kind = 'call'::text);

CREATE INDEX tasks_ended ON public.tasks_heads USING btree (ended_at) WHERE (ended_at IS NOT NULL);

CREATE INDEX tasks_held ON public.tasks_heads USING btree (agent) WHERE (status = 'held'::text);

CREATE INDEX tasks_leased ON public.tasks_heads USING btree (agent) WHERE (lease IS NOT NULL);

CREATE INDEX tasks_pending ON public.tasks_heads USING btree (agent, place) WHERE (status = 'pending'::text);

ALTER TABLE ONLY public.registry_servers
    ADD CONSTRAINT registry_servers_registry_fkey FOREIGN KEY (registry) REFERENCES public.registry_sources(name) ON DELETE CASCADE;

ALTER TABLE ONLY public.tasks_bodies
    ADD CONSTRAINT tasks_bodies_seq_fkey FOREIGN KEY (seq) REFERENCES public.tasks_heads(seq) ON DELETE CASCADE;

ALTER TABLE ONLY public.tasks_steps
    ADD CONSTRAINT tasks_steps_seq_fkey FOREIGN KEY (seq) REFERENCES public.tasks_heads(seq) ON DELETE CASCADE;
