// What the Router adds to a command tool, and what an idle agent server costs. The agent runs in a busybox container.
import { setTimeout as sleep } from 'node:timers/promises';
import { alternate, load, target } from './lib/measure.mjs';
import { startPloinky, Workspace } from './lib/ploinky.mjs';
import { megabytes, run, startEngine } from './lib/processes.mjs';

const engine = startEngine();
const cat = { name: 'cat', command: ['cat'], inputSchema: { message: 'string' } };
const workspace = new Workspace().addAgent('bench', { tools: [cat] }, { container: 'localhost/test-busybox' });
const { url, routes: [agent] } = await startPloinky(workspace, [], {
  DOCKER_HOST: engine.DOCKER_HOST,
  PLOINKY_RUNTIME: 'container',
  PLOINKY_CONTAINER_NETWORK: 'slirp4netns',
});

const container = run('podman', ['ps', '--quiet'], engine).trim();
const pid = Number(run('podman', ['inspect', '--format', '{{.State.Pid}}', container], engine));
load({ url: `${url}/mcps/bench/mcp`, tool: 'cat', clients: '1', warmup: '0', seconds: '0.2' });
await sleep(2000);
const idle = megabytes(pid);

const rates = await alternate('A cat tool, 16 clients', 'calls/s', {
  direct: () => load({ url: new URL('mcp', agent.url).href, tool: 'cat', header: `x-ploinky-key: ${agent.key}` }).callsPerSecond,
  router: () => load({ url: `${url}/mcps/bench/mcp`, tool: 'cat' }).callsPerSecond,
});
target('through the Router, against direct', rates.router / rates.direct, { atLeast: 0.7 });
target('MB of an idle agent server', idle, { atMost: 40 });
await sleep(2000);
target('MB of an idle agent server after that load', megabytes(pid), { atMost: 40 });
