// Packs and installs Ploinky once, runs the benchmarks that are named or else all of them, and ends with every verdict.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { install } from './lib/ploinky.mjs';
import { checkout, temporaryFolder } from './lib/processes.mjs';

const all = ['relay', 'agent', 'explorer', 'tasks', 'blobs', 'aggregate', 'policy', 'soplang', 'cli', 'scale', 'limits'];
const args = process.argv.slice(2);
const named = all.filter((name) => args.includes(name));
const verdicts = path.join(temporaryFolder(), 'verdicts');
const env = { ...process.env, PLOINKY_BENCH_COMMAND: install(), PLOINKY_BENCH_VERDICTS: verdicts };

for (const name of named.length > 0 ? named : all) {
  fs.appendFileSync(verdicts, `${name}\n`);
  const flags = args.filter((arg) => !all.includes(arg));
  const { status } = spawnSync(process.execPath, [path.join(checkout, `bench/${name}.mjs`), ...flags], { stdio: 'inherit', env });
  if (status !== 0) process.exitCode = 1;
}
console.log(`\n${fs.readFileSync(verdicts, 'utf8')}`);
