// What the Router costs in front of a server that does next to nothing: over stdio beside mcp-proxy and supergateway, and over HTTP
// beside nginx. supergateway can only listen on every interface, so everything runs in a network namespace that has loopback alone.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { race, target } from './lib/measure.mjs';
import { echoServer as echo, install, startInstalled, Workspace } from './lib/ploinky.mjs';
import { checkout, freePort, run, startProcess, temporaryFolder, until } from './lib/processes.mjs';

if (!process.argv.includes('--in-namespace')) {
  install();
  const isolation = process.getuid?.() === 0 ? ['--net'] : ['--net', '--map-root-user'];
  const again = [...isolation, process.execPath, ...process.argv.slice(1), '--no-build', '--in-namespace'];
  const { status, error } = spawnSync('unshare', again, { stdio: 'inherit' });
  if (error) throw error;
  process.exit(status ?? 1);
}

process.env.PATH += ':/usr/sbin';
run('ip', ['link', 'set', 'lo', 'up']);

const bin = (/** @type {string} */ name) => path.join(checkout, 'node_modules/.bin', name);

/** Starts a server, as a contender. @param {string} program @param {(port: string) => string[]} args */
async function serve(program, args) {
  const port = String(await freePort());
  const pid = startProcess(program, args(port));
  await until(`${args(port)[0]} listens`, () => fetch(`http://127.0.0.1:${port}/`));
  return { pid, flags: { url: `http://127.0.0.1:${port}/mcp` } };
}

const direct = await serve(process.execPath, (port) => [echo, port]);
const mcpProxy = await serve(bin('node'), (port) =>
  [bin('mcp-proxy'), '--host', '127.0.0.1', '--port', port, '--', process.execPath, echo]);
const supergateway = await serve(bin('node'), (port) => [
  bin('supergateway'), '--stdio', `'${process.execPath}' '${echo}'`, '--outputTransport', 'streamableHttp', '--stateful',
  '--sessionTimeout', '5000', '--logLevel', 'none', '--port', port,
]);
const nginx = await serve('nginx', (port) => {
  const folder = temporaryFolder();
  const buffers = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${folder};`).join(' ');
  fs.writeFileSync(path.join(folder, 'nginx.conf'), `
    daemon off; master_process off; pid ${folder}/pid; error_log stderr emerg; events {}
    http {
      access_log off; keepalive_requests 10000000; ${buffers}
      upstream echo { server ${new URL(direct.flags.url).host}; keepalive 32; keepalive_requests 10000000; keepalive_timeout 4s; }
      server { listen 127.0.0.1:${port}; location / { proxy_pass http://echo; proxy_http_version 1.1; proxy_set_header Connection ""; } }
    }`);
  return ['-c', path.join(folder, 'nginx.conf'), '-e', 'stderr'];
});

const { url, pid } = await startInstalled(new Workspace().addEcho('stdio').addRemote('http', direct.flags.url));

const stdio = await race('An echo server over stdio, 16 clients', {
  ploinky: { pid, flags: { url: `${url}/mcps/stdio/mcp` } },
  'mcp-proxy': mcpProxy,
  supergateway,
});
const faster = stdio['mcp-proxy'].rate > stdio.supergateway.rate ? stdio['mcp-proxy'] : stdio.supergateway;
target('the rate over stdio, against the faster peer', stdio.ploinky.rate / faster.rate, { atLeast: 10 });
target('the p99 over stdio, against that peer', stdio.ploinky.p99 / faster.p99, { atMost: 0.2 });

const http = await race('An echo server over HTTP, 16 clients', {
  ploinky: { pid, flags: { url: `${url}/mcps/http/mcp` } },
  nginx,
  'no gateway': direct,
});
target('the rate over HTTP, against nginx', http.ploinky.rate / http.nginx.rate, { atLeast: 0.9 });
