// A release build of Ploinky on a temporary workspace, one process for each service.
import fs from 'node:fs';
import path from 'node:path';
import { checkout, freePort, run, startProcess, temporaryFolder, until } from './processes.mjs';

const projects = {
  router: 'Router', workloads: 'Workloads', explorer: 'Explorer', blobs: 'BlobStore', soplang: 'SoplangAgent', tasks: 'TaskQueue',
};

export const adminToken = 'bench-admin-token';
export const serviceKey = 'bench-service-key';

/** Builds a project, unless the benchmark was given --no-build, and returns its assembly. @param {string} folder @param {string} name */
export function build(folder, name) {
  if (!process.argv.includes('--no-build')) {
    run('dotnet', ['build', path.join(folder, `${name}.csproj`), '--configuration', 'Release', '-p:RunAnalyzers=false']);
  }
  return path.join(checkout, 'artifacts/bin', name, 'release', `${name}.dll`);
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
  const pids = Object.fromEntries(names.map((name, at) => [name, startProcess('dotnet', [assemblies[at], '--urls', urls[name]], env)]));
  for (const name of names) await until(`${name} is healthy`, async () => (await fetch(`${urls[name]}/health`)).ok);

  const routes = await until('every workload runs', async () => {
    const response = await fetch(`${urls.workloads}/internal/routes`, { headers: { 'x-ploinky-key': serviceKey } });
    const table = /** @type {{ routes: { name: string, state: string, url: string, key: string }[] }} */ (await response.json());
    return table.routes.every((route) => route.state === 'running') ? table.routes : undefined;
  }, 600);
  return { url: urls.router, urls, pids, routes };
}
