// Fills a workspace, keeps it and its PostgreSQL twin, and notes what the same build answers when it opens a copy.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fill } from './fill.mjs';
import { startIssuer } from './issuer.mjs';
import { ploinkyIn } from './ploinky.mjs';

const root = '/srv/workspace';
const { PGPORT, PGUSER, PGPASSWORD } = process.env;
const server = `Host=localhost;Port=${PGPORT};Username=${PGUSER};Password=${PGPASSWORD}`;
const database = { ConnectionStrings__ploinky: `${server};Database=postgres` };
const shell = (script, ...words) => execFileSync('sh', ['-ec', script, 'sh', ...words], { encoding: 'utf8' });

/** These follow the port, the folder or the settings, and not what is stored. */
const unstored = ['url', 'downloadUrl', 'port', 'expiresAt', 'traceId'];

/** The wording of a refusal is no part of the promise. */
const wording = ['message', 'detail', 'title', 'error'];

async function running(ploinky, work) {
  try {
    return await work(ploinky);
  } finally {
    await ploinky.run('stop');
  }
}

const issuer = await startIssuer();
const original = await ploinkyIn(root, issuer.settings);
const release = join(import.meta.dirname, '..', await original.run('--version'));
if (existsSync(release)) throw new Error(`${release} exists, and a release is recorded only once.`);
const questions = await running(original, () => fill(original, issuer.token));

// Only a start makes the table of replicas.
await running(await ploinkyIn('/srv/empty', database), ({ run }) => run('start'));
await (await ploinkyIn(root, database)).run('store move --replace');
const dump = shell('pg_dump --no-owner --no-privileges --inserts --exclude-table-data replicas_members');

shell(`cd "$1"; rm -rf logs SOPLangBuilder catalogue.json office.yaml; find . -name '*.lock' -delete; find . -type d -empty -delete
  mkdir "$2"; cp -a . "$2/workspace"; mv "$1" /srv/stored; cp -a /srv/stored "$1"`, root, release);
writeFileSync(join(release, 'postgres.sql'), dump.replace(/^(--|\\(un)?restrict ).*\n/gm, '').replace(/\n{3,}/g, '\n\n').trim() + '\n');

const answers = await running(await ploinkyIn(root), async ({ run, send }) => {
  await run('start');
  const lines = [];
  for (const [what, request, { omit = [], ...options } = {}] of questions) {
    const { status, answer } = await send(request, options);
    const left = [...unstored, ...omit, ...(status >= 400 ? wording : [])];
    const kept = JSON.stringify(answer, (key, value) => (left.includes(key) ? undefined : value));
    lines.push({ what, request, ...options, status, answer: JSON.parse(kept) });
  }
  return lines;
});
writeFileSync(join(release, 'answers.json'), `[\n${answers.map((answer) => JSON.stringify(answer)).join(',\n')}\n]\n`);
