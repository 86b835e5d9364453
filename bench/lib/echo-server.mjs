#!/usr/bin/env node
// The cheapest useful MCP backend, so that a benchmark measures the gateway in front of it.
// No argument: stdio. With a port: Streamable HTTP on loopback. ECHO_TOOLS may list other names for its one tool.
import http from 'node:http';
import readline from 'node:readline';

const inputSchema = { type: 'object', properties: { message: { type: 'string' } }, required: ['message'] };
const tools = (process.env.ECHO_TOOLS ?? 'echo').split(',').map((name) => ({ name, description: 'Returns its message', inputSchema }));

/** @type {Record<string, (params: { arguments: { message: string } }) => object>} */
const methods = {
  initialize: () => ({ protocolVersion: '2025-06-18', capabilities: { tools: {} }, serverInfo: { name: 'echo', version: '1' } }),
  ping: () => ({}),
  'tools/list': () => ({ tools }),
  'tools/call': (params) => ({ content: [{ type: 'text', text: params.arguments.message }] }),
};

/** @param {string} text */
function answer(text) {
  const { id, method, params } = JSON.parse(text);
  if (id === undefined || !method) return undefined;
  const outcome = methods[method] ? { result: methods[method](params) } : { error: { code: -32601, message: 'Method not found' } };
  return JSON.stringify({ jsonrpc: '2.0', id, ...outcome });
}

const port = process.argv[2];
if (port) {
  http.createServer((request, response) => {
    if (request.method !== 'POST') return response.writeHead(405).end();
    let text = '';
    request.setEncoding('utf8').on('data', (chunk) => { text += chunk; }).on('end', () => {
      const reply = answer(text) ?? '';
      response.writeHead(reply ? 200 : 202, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(reply) }).end(reply);
    });
  }).listen(Number(port), '127.0.0.1');
} else {
  readline.createInterface({ input: process.stdin }).on('line', (line) => {
    const reply = line && answer(line);
    if (reply) process.stdout.write(`${reply}\n`);
  });
}
