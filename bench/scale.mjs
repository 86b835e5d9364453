// Each job at its usual size and at ten times that, each size on a Ploinky of its own. Names of jobs, as arguments, choose among them.
import assert from 'node:assert/strict';
import { alternate, load, target } from './lib/measure.mjs';
import { callTool, catTool, request, startInstalled, withServers, Workspace } from './lib/ploinky.mjs';
import { megabytes } from './lib/processes.mjs';
import { runTasks } from './lib/tasks.mjs';

/**
 * @typedef {object} Job
 * @property {number} usual
 * @property {(size: number) => Workspace} workspace
 * @property {Record<string, (url: string, size: number, workspace: Workspace) => Promise<number>>} tasks Each gives its milliseconds.
 */

/** @param {() => Promise<unknown>} work */
async function time(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** @param {string} workload @param {string} tool @returns {Job['tasks'][string]} */
const echoBy = (workload, tool) => (url, size) => {
  const message = 'A line of text, with "quotes".\n'.repeat(size / 32);
  return time(async () => assert.ok((await callTool(url, workload, tool, { message })).length >= message.length));
};

let edition = 0;

/** @type {Record<string, Job>} */
const jobs = {
  workloads: {
    usual: 20,
    workspace: withServers,
    tasks: {
      'tools/list': (url, size) => time(async () => assert.ok((await request(`${url}/mcp`, 'tools/list')).tools.length >= 25 * size)),
    },
  },
  clients: {
    usual: 16,
    workspace: () => new Workspace().addEcho('echo'),
    tasks: {
      '1,000 calls from each': async (url, size) =>
        1e6 * size / load({ url: `${url}/mcps/echo/mcp`, clients: `${size}`, seconds: '2' }).callsPerSecond,
    },
  },
  tasks: {
    usual: 500,
    workspace: () => new Workspace().addAgent('bench', { tools: [catTool] }),
    tasks: { 'submitted and run': runTasks },
  },
  files: {
    usual: 2000,
    workspace(size) {
      const workspace = new Workspace();
      for (let n = 0; n < size; n++) workspace.write(`many/file${n}.txt`, `${'Some words.\n'.repeat(250)}${n % 100 ? '' : 'needle'}`);
      return workspace;
    },
    tasks: {
      listed: (url, size) => time(async () =>
        assert.equal(JSON.parse(await callTool(url, 'explorer', 'list_directory_detailed', { path: 'many' })).length, size)),
      searched: (url, size) => time(async () => assert.equal(
        JSON.parse(await callTool(url, 'explorer', 'search_text', { path: 'many', query: 'needle' })).results.length, size / 100)),
    },
  },
  documents: {
    usual: 100,
    workspace: () => new Workspace(),
    tasks: {
      'all changed and built': (url, size, workspace) => time(async () => {
        const commands = [`@v0 := ${++edition}`, ...Array.from({ length: 10 }, (_, at) => `@v${at + 1} math $v${at} + 1`)].join('\n');
        for (let n = 0; n < size; n++) {
          const marker = { 'achilles-ide-document': { id: `doc${n}`, commands } };
          workspace.write(`docs/doc${n}.md`, `<!-- ${JSON.stringify(marker)} -->\n# Title\n`);
        }
        await callTool(url, 'soplangAgent', 'sync_markdown_documents');
        await callTool(url, 'soplangAgent', 'execute_workspace_build');
        const last = await callTool(url, 'soplangAgent', 'get_variable_with_value', { documentId: `doc${size - 1}`, varName: 'v10' });
        assert.equal(JSON.parse(last).value, edition + 10);
      }),
    },
  },
  bytes: {
    usual: 2 ** 21,
    workspace: () => new Workspace().addEcho('echo').addAgent('bench', { tools: [catTool] }),
    tasks: { 'echoed over stdio': echoBy('echo', 'echo'), 'echoed by cat': echoBy('bench', 'cat') },
  },
};

const chosen = Object.keys(jobs).filter((name) => process.argv.includes(name));
for (const name of chosen.length > 0 ? chosen : Object.keys(jobs)) {
  const job = jobs[name];
  const sides = [];
  for (const size of [job.usual, 10 * job.usual]) {
    const [workspace, started] = [job.workspace(size), performance.now()];
    const ploinky = await startInstalled(workspace);
    sides.push({ ...ploinky, size, workspace, label: size.toLocaleString('en'), startMs: Math.round(performance.now() - started) });
  }

  for (const [task, run] of Object.entries(job.tasks)) {
    const times = await alternate(`${name}: ${task}`, 'ms', Object.fromEntries(
      sides.map((side) => [side.label, () => run(side.url, side.size, side.workspace)])));
    target(`ten times the ${name}, ${task}`, times[sides[1].label] / times[sides[0].label], { atMost: 15 });
  }

  for (const side of sides) {
    console.log(`  with ${side.label}: started in ${side.startMs} ms, and peaked at ${Math.round(megabytes(side.pid, { peak: true }))} MB`);
    side.stop();
  }
}
