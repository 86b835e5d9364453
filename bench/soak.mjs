// 500 clients for 15 minutes, while servers, containers, the engine and Ploinky's own processes are killed. Ploinky's are spared in the
// second half, so that a leak has time to show. --separate gives each service a process; --minutes and --seed change the run.
import fs from 'node:fs';
import { setMaxListeners } from 'node:events';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { target } from './lib/measure.mjs';
import { catTool, echoServer, startInstalled, startPloinky, untilAllRun, Workspace } from './lib/ploinky.mjs';
import { freePort, run, startEngine, startProcess } from './lib/processes.mjs';
import { census, commandOf, descendants } from './soak/census.mjs';
import { Client, kinds, Ledger } from './soak/clients.mjs';

const CLIENTS = 500;
const REST_SECONDS = 180;

const { values: options } = parseArgs({
  options: { minutes: { type: 'string', default: '15' }, seed: { type: 'string', default: '1' } },
  strict: false,
});

/** A generator of numbers from 0 to 1 that a seed repeats. @param {number} state */
const seeded = (state) => () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;

const engine = startEngine();
const httpPort = String(await freePort());
let httpServer = startProcess(process.execPath, [echoServer, httpPort]);

const busybox = { container: 'localhost/test-busybox' };
const workspace = new Workspace().addEcho('stdio').addRemote('http', `http://127.0.0.1:${httpPort}/mcp`)
  .addAgent('bench', { tools: [catTool, { ...catTool, name: 'report', command: 'echo halfway >&2; cat' }] }, busybox)
  .addAgent('slow', { tools: [{ name: 'wait', command: 'sleep 3600 & sleep 3600' }] }, busybox);
workspace.write('soak/.keep', '');
workspace.write('.ploinky/servers/boxed.json', JSON.stringify({
  image: 'localhost/test-node',
  transport: 'stdio',
  cmd_args: ['node', '--input-type=module', '--eval', fs.readFileSync(echoServer, 'utf8')],
}));

/** Ploinky in either form: its address, its processes by name, and how one is started again. */
async function start() {
  const settings = { DOCKER_HOST: engine.DOCKER_HOST, PLOINKY_RUNTIME: 'container', PLOINKY_CONTAINER_NETWORK: 'slirp4netns' };
  if (options.separate) {
    const { url, pids, start: restart } = await startPloinky(workspace, ['tasks', 'blobs', 'explorer', 'soplang'], settings);
    return { url, pids: () => pids, restart };
  }
  const { url, pidNow, start: restart } = await startInstalled(workspace, settings);
  return { url, pids: () => /** @type {Record<string, number>} */ ({ ploinky: pidNow() }), restart };
}

const ploinky = await start();
const ledger = new Ledger();
let clientsSoFar = 0;
const random = seeded(Number(options.seed));
/** @template T @param {T[]} choices */
const pick = (choices) => choices[Math.floor(random() * choices.length)];

/** @param {number | undefined} pid */
async function kill(pid) {
  if (pid) process.kill(pid, 'SIGKILL');
  await sleep(200 + 2000 * random());
}

const engineSocket = engine.DOCKER_HOST.replace('unix://', '');
const enginePidFile = path.join(path.dirname(engineSocket), 'pid');

/** @type {Record<string, () => Promise<unknown>>} */
const blows = {
  'the stdio server': () => kill(Object.values(ploinky.pids()).flatMap(descendants).find((pid) => commandOf(pid).includes(echoServer))),
  async 'the HTTP server'() {
    await kill(httpServer);
    httpServer = startProcess(process.execPath, [echoServer, httpPort]);
  },
  async 'a container'() {
    const id = pick(run('podman', ['ps', '--quiet'], engine).split('\n').filter(Boolean));
    if (id) run('sh', ['-c', 'podman kill "$0" >/dev/null 2>&1 || true', id], engine);
  },
  async 'the engine'() {
    await kill(Number(fs.readFileSync(enginePidFile, 'utf8')));
    fs.rmSync(engineSocket, { force: true });
    fs.writeFileSync(enginePidFile, `${startEngineAgain()}`);
  },
};

const serviceBlows = Object.fromEntries(Object.keys(ploinky.pids()).map((name) => [`the process ${name}`, async () => {
  await kill(ploinky.pids()[name]);
  ploinky.restart(name);
}]));

// Not a child of this process, so that it outlives Ploinky's own stop at the exit.
const startEngineAgain = () =>
  run('sh', ['-c', 'podman system service --time 0 "$0" </dev/null >/dev/null 2>&1 & echo $!', engine.DOCKER_HOST], engine).trim();

/** Each victim is killed once before any is killed again. @param {number} seconds @param {typeof blows} victims */
async function load(seconds, victims) {
  const until = AbortSignal.timeout(seconds * 1000);
  setMaxListeners(0, until);
  const names = Object.keys(kinds);
  const working = Array.from({ length: CLIENTS }, (_, n) =>
    new Client(ploinky.url, `c${clientsSoFar++}`, ledger, seeded(random() * 2 ** 32)).work(names[n % names.length], until));
  for (let due = Object.keys(victims); due.length > 0 && await sleep(4000 + 8000 * random(), true, { signal: until }).catch(() => false);) {
    const victim = pick(due);
    await victims[victim]();
    ledger.count(`killed ${victim}`);
    due = due.length > 1 ? due.filter((other) => other !== victim) : Object.keys(victims);
  }
  await Promise.all(working);
}

/** Asks for everything that was acknowledged, and for an answer from every server. */
async function audit() {
  await untilAllRun(ploinky.url);
  const checker = new Client(ploinky.url, 'checker', ledger, () => 1);
  for (const kind of ['stdio', 'http', 'merged', 'stdio in a container', 'cat']) await kinds[kind][0](checker, `<${kind}>`, 1);
  for (const [what, check] of ledger.promises) {
    const fault = await check(checker).catch(String);
    if (fault) ledger.faults.push(`${what}: ${fault}`);
  }
  checker.close();
}

const takeCensus = () => census(ploinky.pids(), workspace.root, engine);

// The baseline follows a short load with no faults, in which code is loaded and compiled.
await load(30, {});
await audit();
await sleep(REST_SECONDS * 1000 / 2);
const baseline = takeCensus();
ledger.counts = {};

await load(Number(options.minutes) * 30, { ...blows, ...serviceBlows });
await load(Number(options.minutes) * 30, blows);
await audit();

/** @param {string} what */
const allowed = (what) => baseline[what] + (what.startsWith('MB') ? Math.ceil(baseline[what] / 4) : what.startsWith('handles') ? 10 : 0);
let after = takeCensus();
for (let waited = 0; waited < REST_SECONDS && Object.keys(after).some((what) => after[what] > allowed(what)); waited += 10) {
  await sleep(10_000);
  after = takeCensus();
}

console.log(Object.entries(ledger.counts).sort().map(([what, count]) => `  ${what}: ${count.toLocaleString('en')}`).join('\n'));
console.log(`  acknowledged and asked for again: ${ledger.promises.size.toLocaleString('en')}`);
ledger.faults.slice(0, 20).forEach((fault) => console.log(`  ${fault.slice(0, 600)}`));
target('wrong replies, lost things and calls left hanging', ledger.faults.length, { atMost: 0 });
for (const what of Object.keys(after)) target(`${what}, from ${baseline[what]}`, after[what], { atMost: allowed(what) });
