// A release build of Ploinky on a temporary workspace: installed as users have it, or with one process for each service.
import fs from 'node:fs';
import path from 'node:path';
import { atExit, checkout, freePort, run, startProcess, temporaryFolder, until } from './processes.mjs';

const projects = {
  router: 'Router', workloads: 'Workloads', explorer: 'Explorer', blobs: 'BlobStore', soplang: 'SoplangAgent', tasks: 'TaskQueue',
};

/** For a request after which the benchmark may block for so long that it would not notice its connection being closed. */
export const closing = { connection: 'close' };
export const echoServer = path.join(checkout, 'bench/lib/echo-server.mjs');
export const catTool = { name: 'cat', command: ['cat'], inputSchema: { message: 'string' } };
export const adminToken = 'bench-admin-token';
export const serviceKey = 'bench-service-key';

/** Builds a project, unless the benchmark was given --no-build, and returns its assembly. @param {string} folder @param {string} name */
export function build(folder, name) {
  if (!process.argv.includes('--no-build')) {
    run('dotnet', ['build', path.join(folder, `${name}.csproj`), '--configuration', 'Release', '-p:RunAnalyzers=false']);
  }
  return path.join(checkout, 'artifacts/bin', name, 'release', `${name}.dll`);
}

const tool = path.join(checkout, 'artifacts/bench/ploinky');
let isInstalled = process.argv.includes('--no-build');

/** Packs and installs the command inside the checkout, once, and returns its path. PLOINKY_BENCH_COMMAND names another to measure. */
export function install() {
  if (process.env.PLOINKY_BENCH_COMMAND) return process.env.PLOINKY_BENCH_COMMAND;
  if (!isInstalled) {
    run('dotnet', ['pack', 'Ploinky.Cli', '-p:RunAnalyzers=false']);
    fs.rmSync(path.dirname(tool), { recursive: true, force: true });
    run('dotnet', ['tool', 'install', 'Ploinky', '--tool-path', path.dirname(tool), '--source', 'artifacts/package/release']);
    isInstalled = true;
  }
  return tool;
}

export class Workspace {
  root = temporaryFolder();
  /** @type {Record<string, object>} */ #registry = {};

  /** @param {string} relative @param {string | Buffer} content */
  write(relative, content) {
    const file = path.join(this.root, relative);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, content);
    return file;
  }

  /** @param {string} name @param {object} config Its mcp-config.json. @param {object} manifest */
  addAgent(name, config, manifest = {}) {
    this.write(`.ploinky/repos/bench/${name}/manifest.json`, JSON.stringify(manifest));
    this.write(`.ploinky/repos/bench/${name}/mcp-config.json`, JSON.stringify(config));
    this.#registry[name] = { type: 'agent', agentName: name, repoName: 'bench' };
    this.write('.ploinky/agents', JSON.stringify(this.#registry));
    return this;
  }

  /** A stdio server that only echoes. @param {string} name @param {string[]} tools */
  addEcho(name, tools = ['echo']) {
    const config = { image: `cmd://${process.execPath}`, cmd_args: [echoServer], env_vars: { ECHO_TOOLS: tools.join() } };
    this.write(`.ploinky/servers/${name}.json`, JSON.stringify(config));
    return this;
  }

  /** @param {string} name @param {string} url */
  addRemote(name, url) {
    this.write(`.ploinky/servers/${name}.json`, JSON.stringify({ remote_url: url }));
    return this;
  }
}

/** The management API's answer. @param {string} url @param {string} route @param {string} method */
export async function manage(url, route, method = 'GET') {
  const response = await fetch(`${url}/api/v1beta/${route}`, { method, headers: { authorization: `Bearer ${adminToken}`, ...closing } });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${route}: ${text}`);
  return text && JSON.parse(text);
}

/** @param {string} url */
export const untilAllRun = (url) => until('every workload runs', async () =>
  /** @type {{ status: string }[]} */ ((await manage(url, 'workloads?all=true')).workloads).every((one) => one.status === 'running'), 600);

/**
 * Runs `ploinky start` with default settings, and waits until every workload runs. Agents are host processes unless the settings say
 * otherwise.
 * @param {Workspace} workspace @param {Record<string, string>} settings
 */
export async function startInstalled(workspace, settings = {}) {
  const port = String(await freePort());
  const env = { PLOINKY_WORKSPACE: workspace.root, PLOINKY_PORT: port, PLOINKY_RUNTIME: 'process', PLOINKY_TOKEN: adminToken, ...settings };
  const stop = () => void run(install(), ['shutdown'], env, { quiet: true });
  atExit(stop);
  const start = () => void run(install(), ['start'], env, { quiet: true });
  const pidNow = () => Number(fs.readFileSync(path.join(workspace.root, '.ploinky/running/router.pid'), 'utf8'));
  start();
  const url = `http://127.0.0.1:${port}`;
  await untilAllRun(url);
  return { url, start, stop, pid: pidNow(), pidNow };
}

/**
 * Starts the Router, Workloads and any further services, and waits until every workload runs. Agents are host processes
 * unless the settings say otherwise.
 * @param {Workspace} workspace @param {(keyof typeof projects)[]} services @param {Record<string, string>} settings
 */
export async function startPloinky(workspace, services = [], settings = {}) {
  const names = /** @type {const} */ (['router', 'workloads', ...services]);
  const assemblies = names.map((name) => build(`services/${projects[name]}`, `Ploinky.${projects[name]}`));
  /** @type {Record<string, string>} */
  const urls = {};
  for (const name of names) urls[name] = `http://127.0.0.1:${await freePort()}`;

  const env = {
    ...Object.fromEntries(names.map((name) => [`services__${name}__http__0`, urls[name]])),
    PLOINKY_WORKSPACE: workspace.root,
    PLOINKY_PORT: new URL(urls.router).port,
    PLOINKY_RUNTIME: 'process',
    PLOINKY_TOKEN: adminToken,
    PLOINKY_SERVICE_KEY: serviceKey,
    ...settings,
  };
  /** @type {Record<string, number>} */
  const pids = {};
  /** Starts a service, the first time or after its death. @param {string} name */
  const start = (name) => {
    pids[name] = startProcess('dotnet', [assemblies[names.findIndex((one) => one === name)], '--urls', urls[name]], env);
  };
  names.forEach(start);
  for (const name of names) await until(`${name} is healthy`, async () => (await fetch(`${urls[name]}/health`)).ok);

  const routes = await until('every workload runs', async () => {
    const response = await fetch(`${urls.workloads}/internal/routes`, { headers: { 'x-ploinky-key': serviceKey } });
    const table = /** @type {{ routes: { name: string, state: string, url: string, key: string }[] }} */ (await response.json());
    return table.routes.every((route) => route.state === 'running') ? table.routes : undefined;
  }, 600);
  return { url: urls.router, urls, pids, routes, start };
}

/** A workspace of stdio servers with 25 tools each, from `echo0_0` on. @param {number} count */
export function withServers(count) {
  const workspace = new Workspace();
  for (let n = 0; n < count; n++) workspace.addEcho(`server${n}`, Array.from({ length: 25 }, (_, at) => `echo${n}_${at}`));
  return workspace;
}

/** The result of a request with no session. @param {string} endpoint @param {string} method @param {object} params */
export async function request(endpoint, method, params = {}) {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
  const text = await (await fetch(endpoint, { method: 'POST', headers: closing, body })).text();
  const { result } = JSON.parse(text);
  if (!result || result.isError) throw new Error(`${method} failed: ${text.slice(0, 500)}`);
  return result;
}

/** A tool's text. @param {string} url @param {string} workload @param {string} name @param {object} args @returns {Promise<string>} */
export const callTool = async (url, workload, name, args = {}) =>
  (await request(`${url}/mcps/${workload}/mcp`, 'tools/call', { name, arguments: args })).content[0].text;
