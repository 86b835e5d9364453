// Tries each default limit from both sides, through the Router of `ploinky start`, with its heap capped.
//   --cap MIB      the cap                          --services   one process for each service, each with that cap
//   --only TEXT    the limits whose title holds it  --blob       stores all 10 GiB of the largest blob
import assert from 'node:assert/strict';
import fs from 'node:fs';
import http from 'node:http';
import { parseArgs } from 'node:util';
import { adminToken, closing, manage, startInstalled, startPloinky, Workspace } from './lib/ploinky.mjs';
import { megabytes, until } from './lib/processes.mjs';

const { values: options } = parseArgs({
  options: {
    cap: { type: 'string', default: '2048' },
    only: { type: 'string', default: '' },
    services: { type: 'boolean' },
    blob: { type: 'boolean' },
  },
  strict: false,
});

const MiB = 2 ** 20;
const large = 32 * MiB;

/** Room for what a reply holds around its text, which counts towards the message's limit. */
const envelope = 1024;

const workspace = new Workspace();
const prints = (/** @type {number} */ bytes) => ({ name: `print${bytes}`, command: `head -c ${bytes} /dev/zero | tr '\\0' x` });
workspace.addAgent('printer', { tools: [prints(large - envelope), prints(large + 1)] });
workspace.addAgent('stopped', { tools: [{ name: 'nothing', command: 'true' }] });
workspace.addEcho('echo');

const cap = { DOTNET_GCHeapHardLimit: (Number(options.cap) * MiB).toString(16) };
const { url, pids } = options.services
  ? await startPloinky(workspace, ['explorer', 'blobs', 'soplang', 'tasks'], cap)
  : await startInstalled(workspace, cap).then((started) => ({ url: started.url, pids: { ploinky: started.pid } }));

/** @param {string} path @param {string} body */
async function post(path, body) {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${adminToken}`, ...closing };
  const response = await fetch(url + path, { method: 'POST', headers, body });
  return response.text();
}

/** @param {string} name @param {object} args */
const toolCall = (name, args) => JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name, arguments: args } });

/** A tool's text, or a rejection with the whole reply. @param {string} workload @param {string} message */
async function send(workload, message) {
  const text = await post(`/mcps/${workload}/mcp`, message);
  const { result } = /** @type {{ result?: { isError?: boolean, content: { text: string }[] } }} */ (JSON.parse(text));
  assert(result && !result.isError, text.slice(0, 1000));
  return result.content[0].text;
}

/** @param {string} workload @param {string} name @param {object} args */
const call = (workload, name, args = {}) => send(workload, toolCall(name, args));

/** What a SOPLang script leaves in `r`. @param {string[]} lines */
async function evaluate(...lines) {
  /** @param {string} methodName @param {string[]} params */
  const method = async (methodName, ...params) =>
    JSON.parse(await call('soplangAgent', 'soplang-tool', { pluginName: 'Workspace', methodName, params }));
  return method('getVarValue', await method('runCode', lines.join('\n')), 'r');
}

/** With `declareOnly` it sends one byte, so a refusal must come from the declared length.
 * @param {string} path @param {number} length @returns {Promise<string>} */
function postZeros(path, length, { declareOnly = false } = {}) {
  return new Promise((resolve, reject) => {
    const request = http.request(url + path, { method: 'POST', headers: { 'content-length': length } }, (response) => {
      let text = '';
      response.on('data', (chunk) => { text += chunk; }).on('end', () => {
        request.destroy();
        if (response.statusCode === 201) resolve(text);
        else reject(new Error(text));
      });
    }).on('error', reject);
    if (declareOnly) request.write('{');
    else fs.createReadStream('/dev/zero', { end: length - 1, highWaterMark: MiB }).pipe(request);
  });
}

/** @param {string} title @param {string} setting @param {() => Promise<unknown>} under @param {() => Promise<unknown>} over */
async function limit(title, setting, under, over) {
  if (!title.includes(String(options.only))) return;
  try {
    const started = performance.now();
    await under();
    const accepted = performance.now();
    await assert.rejects(over, new RegExp(`over the limit of [\\d,]+ .*${setting}`));
    const [toAccept, toRefuse] = [accepted - started, performance.now() - accepted].map(Math.round);
    console.log(`met  ${title}: accepted in ${toAccept} ms, refused in ${toRefuse} ms`);
  } catch (error) {
    console.log(`MISS ${title}: ${String(error).slice(0, 1000)}`);
    process.exitCode = 1;
  }
}

const filling = 'x'.repeat(large - toolCall('echo', { message: '' }).length);
await limit('A message of 32 MiB, to a stdio server and back', 'PLOINKY_MAX_MESSAGE_BYTES',
  async () => assert(await call('echo', 'echo', { message: filling }) === filling),
  () => postZeros('/mcps/echo/mcp', large + 1, { declareOnly: true }));

const content = 'x'.repeat(large - toolCall('write_file', { path: 'written.txt', content: '' }).length);
await limit('A message of 32 MiB, to Explorer', 'PLOINKY_MAX_MESSAGE_BYTES',
  () => call('explorer', 'write_file', { path: 'written.txt', content }),
  () => postZeros('/mcps/explorer/mcp', large + 1, { declareOnly: true }));

/** The message, its parameters and its arguments are three of the levels. @param {number} levels */
const nested = (levels) => ({ message: 'deep', list: JSON.parse('['.repeat(levels - 3) + ']'.repeat(levels - 3)) });
const plainTools = { echo: 'echo', explorer: 'list_allowed_directories', soplangAgent: 'get_types', stopped: 'nothing' };
for (const [workload, tool] of Object.entries(plainTools)) {
  await limit(`JSON 64 levels deep, to ${tool}`, 'PLOINKY_MAX_JSON_DEPTH',
    () => call(workload, tool, nested(64)), () => call(workload, tool, nested(65)));
}

await limit('A tool\'s output of 32 MiB', 'PLOINKY_MAX_OUTPUT_BYTES',
  async () => assert.equal((await call('printer', `print${large - envelope}`)).length, large - envelope),
  () => call('printer', `print${large + 1}`));

/** @param {number} bytes */
function read(bytes, pattern = 'x') {
  workspace.write('read.txt', Buffer.alloc(bytes, pattern));
  return call('explorer', 'read_text_file', { path: 'read.txt' });
}
await limit('A file of 32 MiB, read whole', 'PLOINKY_MAX_READ_BYTES',
  async () => assert.equal((await read(large - envelope)).length, large - envelope), () => read(large + 1));

// A line end takes two bytes in JSON, so a file of short lines meets the message's limit before its own.
const lines = `${'é漢 a'.repeat(9)}\n`;
await limit('A file of 31 MiB in short lines that are not ASCII, read whole', 'PLOINKY_MAX_MESSAGE_BYTES',
  async () => assert.equal(Buffer.byteLength(await read(31 * MiB, lines)), 31 * MiB), () => read(large, lines));

/** Paragraphs of about 4 KB under one marker each. @param {number} bytes */
function writeMarkdown(bytes) {
  const head = '<!-- {"achilles-ide-document":{"id":"large","commands":"@r := built"}} -->\n';
  const paragraph = `\n<!-- {"achilles-ide-paragraph":{}} -->\n${'Some words of a long book. '.repeat(150)}\n`;
  const body = paragraph.repeat(Math.floor((bytes - head.length) / paragraph.length));
  workspace.write('dist/large.md', (head + body).padEnd(bytes, '.'));
}

/** @param {number} bytes */
async function buildMarkdown(bytes) {
  writeMarkdown(bytes);
  assert.deepEqual(JSON.parse(await call('soplangAgent', 'build_document', { path: 'dist/large.md' })).errors, []);
  assert.equal(JSON.parse(await call('soplangAgent', 'get_variable_with_value', { documentId: 'large', varName: 'r' })).value, 'built');
}
await limit('A Markdown file of 32 MiB, built', 'SOPLANG_MAX_FILE_BYTES', () => buildMarkdown(large), () => buildMarkdown(large + 1));

/** @param {string} name @param {number} bytes */
async function startWithManifest(name, bytes) {
  workspace.addAgent(name, { tools: [] }, { about: 'x'.repeat(bytes - '{"about":""}'.length) });
  const status = await until(`${name} runs or fails`, async () => {
    const text = JSON.stringify(await manage(url, `workloads/${name}/status`));
    return /"status":"(running|error)"/.test(text) ? text : undefined;
  });
  assert(status.includes('"status":"running"'), status);
}
await limit('A manifest of 1 MiB', 'PLOINKY_MAX_CONFIG_BYTES',
  () => startWithManifest('fits', MiB), () => startWithManifest('over', MiB + 1));

const blobBytes = options.blob ? 10240 * MiB : 1024 * MiB;
await limit(`A blob of 10 GiB${options.blob ? '' : ' (storing 1 GiB)'}`, 'PLOINKY_MAX_BLOB_BYTES',
  async () => assert.equal(JSON.parse(await postZeros('/blobs', blobBytes)).size, blobBytes),
  () => postZeros('/blobs', 10240 * MiB + 1, { declareOnly: true }));

const agent = new http.Agent({ keepAlive: true });

/** @returns {Promise<void>} */
const submit = () => new Promise((resolve, reject) => {
  http.request(`${url}/tasks`, { method: 'POST', agent }, (response) => {
    let text = '';
    response.on('data', (chunk) => { text += chunk; }).on('end', () => (response.statusCode === 202 ? resolve() : reject(new Error(text))));
  }).on('error', reject).end('{"agent":"stopped","tool":"nothing","arguments":{}}');
});
await limit('100,000 pending tasks', 'PLOINKY_MAX_PENDING_TASKS', async () => {
  await manage(url, 'workloads/stopped/stop', 'POST');
  await Promise.all(Array.from({ length: 100 }, async () => {
    for (let count = 0; count < 1000; count++) await submit();
  }));
}, submit);
agent.destroy();

const script = (/** @type {string} */ code) => evaluate('@f jsdef', code, 'end', '@r f');
const busy = (/** @type {number} */ ms) => script(`for (const end = Date.now() + ${ms}; Date.now() < end;); return 'done';`);
await limit('A script of 5 s', 'SOPLANG_MAX_SCRIPT_MS', async () => assert.equal(await busy(4700), 'done'), () => busy(5300));

const hold = (/** @type {number} */ count) =>
  script(`const kept = []; while (kept.length < ${count}) kept.push(new Uint8Array(${MiB})); return kept.length;`);
await limit('A script that holds 64 MiB', 'SOPLANG_MAX_SCRIPT_BYTES', async () => assert.equal(await hold(60), 60), () => hold(76));

const macros = (/** @type {number} */ depth) => evaluate(
  ...Array.from({ length: depth }, (_, at) => `@m${at} macro\nreturn [ ${at + 1 < depth ? `m${at + 1}` : ':= bottom'} ]\nend`), '@r m0');
await limit('Macros 200 deep', 'SOPLANG_MAX_MACRO_DEPTH', async () => assert.equal(await macros(200), 'bottom'), () => macros(201));

// Last, because it needs by far the most memory.
/** @param {number} bytes */
async function editMarkdown(bytes) {
  writeMarkdown(bytes);
  const path = 'dist/large.md';
  const { version, document } = JSON.parse(await call('soplangAgent', 'read_document', { path }));
  assert.equal(document.id, 'large');
  assert(JSON.parse(await call('soplangAgent', 'update_document_part', { path, version, changes: { title: 'Edited' } })).changed);
}
await limit('A Markdown file of 30 MiB, read and edited', 'SOPLANG_MAX_FILE_BYTES',
  () => editMarkdown(30 * MiB), () => editMarkdown(large + 1));

const peaks = Object.entries(pids).filter(([, pid]) => fs.existsSync(`/proc/${pid}`))
  .map(([name, pid]) => `${name} ${Math.round(megabytes(pid, { peak: true }))}`);
console.log(`\nPeak resident memory in MB, with heaps of at most ${options.cap} MiB: ${peaks.join(', ')}`);
