// A command tool beside a loop that only spawns the command, and what an idle agent server costs in a busybox container.
import { setTimeout as sleep } from 'node:timers/promises';
import { alternate, load, target } from './lib/measure.mjs';
import { catTool, startInstalled, Workspace } from './lib/ploinky.mjs';
import { megabytes, run, startEngine } from './lib/processes.mjs';

const SPAWNS_EACH = 250;

/** Sixteen shells, each of which gives cat a line and checks what comes back. */
function bareLoop() {
  const loop = `i=0; while [ $((i += 1)) -le ${SPAWNS_EACH} ]; do [ "$(exec cat <<END\nn$i\nEND\n)" = "n$i" ] || echo wrong; done`;
  const started = performance.now();
  if (run('sh', ['-c', `${`(${loop}) &\n`.repeat(16)}wait`])) throw new Error('cat gave a wrong reply.');
  return 16 * SPAWNS_EACH * 1000 / (performance.now() - started);
}

// On the host, so that both run the same cat.
const hosted = await startInstalled(new Workspace().addAgent('bench', { tools: [catTool] }));
const rates = await alternate('cat, 16 at a time', 'a second', {
  'a bare loop': bareLoop,
  ploinky: () => load({ url: `${hosted.url}/mcps/bench/mcp`, tool: 'cat' }).callsPerSecond,
});
target('a cat tool, against the bare loop', rates.ploinky / rates['a bare loop'], { atLeast: 0.8 });
hosted.stop();

const engine = startEngine();
const { url } = await startInstalled(new Workspace().addAgent('bench', { tools: [catTool] }, { container: 'localhost/test-busybox' }), {
  DOCKER_HOST: engine.DOCKER_HOST,
  PLOINKY_RUNTIME: 'container',
  PLOINKY_CONTAINER_NETWORK: 'slirp4netns',
});
const container = run('podman', ['ps', '--quiet'], engine).trim();
const pid = Number(run('podman', ['inspect', '--format', '{{.State.Pid}}', container], engine));
const cat = { url: `${url}/mcps/bench/mcp`, tool: 'cat' };

console.log('\nThe agent server in a container');
load({ ...cat, clients: '1', warmup: '0', seconds: '0.2' });
await sleep(5000);
target('MB of an idle agent server', megabytes(pid), { atMost: 40 });
console.log(`  ${load(cat).callsPerSecond} calls/s`);
await sleep(5000);
target('MB of an idle agent server after load', megabytes(pid), { atMost: 40 });
