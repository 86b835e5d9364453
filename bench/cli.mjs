// The installed command: how soon a cold start answers a call, how long status takes, and what the services hold when idle.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { alternate, target } from './lib/measure.mjs';
import { install } from './lib/ploinky.mjs';
import { atExit, freePort, megabytes, run, startEngine, temporaryFolder } from './lib/processes.mjs';

const command = install();
const engine = startEngine();
run('podman', ['tag', 'localhost/test-busybox', 'docker.io/library/busybox:1.37'], engine);
const [workspace, port] = [temporaryFolder(), await freePort()];
const env = {
  ...process.env,
  DOCKER_HOST: engine.DOCKER_HOST,
  PLOINKY_AGENT_SERVERS: '',
  PLOINKY_CONTAINER_NETWORK: 'slirp4netns',
  PLOINKY_PORT: `${port}`,
  PLOINKY_WORKSPACE: workspace,
};

/** @param {string} verb @param {string} runtime */
function ploinky(verb, runtime = 'container') {
  const options = { env: { ...env, PLOINKY_RUNTIME: runtime }, stdio: /** @type {const} */ ('pipe') };
  return execFileSync(command, [verb], options).toString();
}

/** @param {() => unknown} work */
async function milliseconds(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** From nothing running, and no container, to the demo's answer. @param {string} runtime */
function coldStart(runtime) {
  ploinky('shutdown');
  return milliseconds(async () => {
    ploinky('start', runtime);
    const reply = await (await fetch(`http://127.0.0.1:${port}/apis/demo/echo?message=awake`, { headers: { connection: 'close' } })).text();
    if (!reply.includes('"awake"')) throw new Error(`The call was answered with ${reply}`);
  });
}

atExit(() => ploinky('shutdown'));
const starts = await alternate('From ploinky start to the first answered call', 'ms', {
  'agent as a host process': () => coldStart('process'),
  'agent in a new container': () => coldStart('container'),
});
target('ms with a host process', starts['agent as a host process'], { atMost: 3000 });
target('ms with a new container', starts['agent in a new container'], { atMost: 3000 });

await sleep(10_000);
const idle = megabytes(Number(fs.readFileSync(path.join(workspace, '.ploinky/running/router.pid'), 'utf8')));
const commands = await alternate('One command', 'ms', {
  'ploinky status': () => milliseconds(() => {
    if (!/demo +running/.test(ploinky('status'))) throw new Error('status does not list the demo as running.');
  }),
  'node, doing nothing': () => milliseconds(() => run(process.execPath, ['--eval', ''])),
});
target('ms for status', commands['ploinky status'], { atMost: 300 });
target('MB of all services, idle', idle, { atMost: 200 });
