// What a call costs each process in processor time, and a workload in memory. With ConnectionStrings__ploinky set to a PostgreSQL on
// this machine, the database's time is counted too.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { load, median } from './lib/measure.mjs';
import { startPloinky, Workspace } from './lib/ploinky.mjs';
import { checkout, freePort, megabytes, startProcess, until } from './lib/processes.mjs';

const SECONDS = 5;
const TICK_MICROSECONDS = 10_000;
const MANY = 1000;

const echo = path.join(checkout, 'bench/lib/echo-server.mjs');
const port = String(await freePort());
startProcess(process.execPath, [echo, port]);
await until('the server listens', () => fetch(`http://127.0.0.1:${port}/`));

const workspace = new Workspace();
const remote = JSON.stringify({ remote_url: `http://127.0.0.1:${port}/mcp` });
workspace.write('.ploinky/servers/stdio.json', JSON.stringify({ image: `cmd://${process.execPath}`, cmd_args: [echo] }));
workspace.write('.ploinky/servers/http.json', remote);
const { url, pids } = await startPloinky(workspace, ['tasks']);

/** The fields of a process's stat from its name on, or none once it has gone. @param {string | number} pid */
function stat(pid) {
  try {
    return fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(/ \(|\) | /).slice(1);
  } catch {
    return [];
  }
}

/** Microseconds of processor time so far, in user and kernel mode, with that of children that have ended. @param {string} name */
function spent(name) {
  const processes = name in pids ? [stat(pids[name])] : fs.readdirSync('/proc').map(stat).filter(([program]) => program === name);
  return processes.flatMap((fields) => fields.slice(12, 16)).reduce((sum, ticks) => sum + Number(ticks), 0) * TICK_MICROSECONDS;
}

const names = [...Object.keys(pids), ...process.env.ConnectionStrings__ploinky ? ['postgres'] : []];
for (const transport of ['http', 'stdio']) {
  const endpoint = `${url}/mcps/${transport}/mcp`;
  load({ url: endpoint });
  /** @type {number[][]} */
  const rounds = [];
  for (let round = 0; round < 3; round++) {
    await sleep(2000);
    const before = names.map(spent);
    const calls = load({ url: endpoint, warmup: '0', seconds: String(SECONDS) }).callsPerSecond * SECONDS;
    await sleep(2000); // The history is written after the replies.
    rounds.push([calls / SECONDS, ...names.map((name, at) => (spent(name) - before[at]) / calls)]);
  }
  const [rate, ...costs] = rounds[0].map((_, at) => Math.round(median(rounds.map((figures) => figures[at]))));
  console.log(`An echo over ${transport} at ${rate} calls/s, in µs a call: ${names.map((name, at) => `${name} ${costs[at]}`).join(', ')}`);
}

const holders = ['router', 'workloads'];
const before = holders.map((name) => megabytes(pids[name]));
for (let n = 0; n < MANY; n++) workspace.write(`.ploinky/servers/more-${n}.json`, remote);
for (let n = 0; n < MANY; n++) await until(`more-${n} answers`, async () => (await fetch(`${url}/apis/more-${n}/echo?message=hi`)).ok);
await sleep(5000);
const idle = holders.map(spent);
await sleep(10_000);
for (const [at, name] of holders.entries()) {
  const [kilobytes, share] = [(megabytes(pids[name]) - before[at]) * 1000 / MANY, (spent(name) - idle[at]) / 100_000];
  console.log(
    `With ${MANY} more remote workloads, ${name} has ${Math.round(kilobytes)} kB more for each, and idles at ${share}% of a core`);
}
