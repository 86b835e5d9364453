// Explorer against the reference filesystem server for small reads, and against grep for a search.
import assert from 'node:assert/strict';
import path from 'node:path';
import { alternate, race, target } from './lib/measure.mjs';
import { callTool, startInstalled, Workspace } from './lib/ploinky.mjs';
import { checkout, freePort, run, startProcess, until } from './lib/processes.mjs';

const FILES = 20_000;
const NEEDLE = 'needleInHaystack';

/** About 3 KB that look like source code. @param {number} seed */
const source = (seed) => Array.from({ length: 50 }, (_, line) =>
  `  const value${line} = await service.load("item-${(seed * 7919 + line) % 9973}", options);\n`).join('');

const workspace = new Workspace();
const file = workspace.write('notes.txt', `${source(0)}the last line\n`);
for (let i = 0; i < FILES; i++) {
  const name = `tree/package${Math.floor(i / 500)}/module${Math.floor(i / 20) % 25}/file${i % 20}.js`;
  workspace.write(name, source(i) + (i % 200 === 0 ? `${NEEDLE}();\n` : ''));
}

const { url, pid } = await startInstalled(workspace);
const explorer = `${url}/mcps/explorer/mcp`;

const port = await freePort();
const tool = (/** @type {string} */ name) => path.join(checkout, 'node_modules/.bin', name);
const proxy = startProcess(
  tool('mcp-proxy'), ['--host', '127.0.0.1', '--port', `${port}`, '--', tool('mcp-server-filesystem'), workspace.root]);
await until('mcp-proxy answers', async () => (await fetch(`http://127.0.0.1:${port}/ping`)).ok);

const read = { tool: 'read_text_file', args: JSON.stringify({ path: file }), expect: 'the last line' };
const reads = await race('A 3 KB read_text_file, 16 clients', {
  reference: { pid: proxy, flags: { url: `http://127.0.0.1:${port}/mcp`, ...read } },
  ploinky: { pid, flags: { url: explorer, ...read } },
});
target('a read, against the reference behind mcp-proxy', reads.ploinky.rate / reads.reference.rate, { atLeast: 10 });

/** The mean milliseconds of five searches, each of which must find every needle. @param {() => number | Promise<number>} search */
async function time(search) {
  const started = performance.now();
  for (let i = 0; i < 5; i++) assert.equal(await search(), FILES / 200);
  return (performance.now() - started) / 5;
}

/** @param {object} options */
async function searchText(options) {
  return JSON.parse(await callTool(url, 'explorer', 'search_text', { path: 'tree', ...options })).results.length;
}

/** In the C locale, where it is fastest. @param {string[]} args */
const grep = (...args) => run('grep', ['-r', ...args, path.join(workspace.root, 'tree')], { LC_ALL: 'C' }).trim().split('\n').length;

const times = await alternate(`A search of ${FILES.toLocaleString('en')} cached files`, 'ms', {
  'grep -r': () => time(() => grep(NEEDLE)),
  search_text: () => time(() => searchText({ query: NEEDLE })),
  'grep -rE': () => time(() => grep('-E', 'needle[A-Z]\\w+\\(')),
  'search_text, useRegex': () => time(() => searchText({ query: 'needle[A-Z]\\w+\\(', useRegex: true, caseSensitive: true })),
});
target('search_text through the Router, against grep -r', times.search_text / times['grep -r'], { atMost: 2 });
