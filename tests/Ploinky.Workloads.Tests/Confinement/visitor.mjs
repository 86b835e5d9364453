// An MCP server, on stdio or HTTP, whose tools try the network and describe the container.
import { readFileSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { networkInterfaces } from 'node:os';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';

function send(address, request) {
  const { hostname, port } = new URL(address);
  const socket = net.connect(Number(port), hostname, () => socket.write(request));
  return text(socket).catch((error) => error.code);
}

const tools = {
  direct: ({ to }) => send(`http://${to}`, 'GET / HTTP/1.1\r\n\r\n'),
  proxied: ({ to }) => send(process.env.HTTP_PROXY, `GET http://${to}/ HTTP/1.1\r\n\r\n`),
  tunnelled: ({ to }) => send(process.env.https_proxy, `CONNECT ${to} HTTP/1.1\r\n\r\nGET / HTTP/1.1\r\n\r\n`),
  interfaces: () => Object.keys(networkInterfaces()).join(),
  status: () => readFileSync('/proc/self/status', 'utf8'),
};

async function answer(line) {
  const { id, method, params } = JSON.parse(line);
  const result = method === 'initialize' ? { protocolVersion: '2025-06-18', capabilities: {}, serverInfo: { name: 'v', version: '1' } }
    : method === 'tools/call' ? { content: [{ type: 'text', text: await tools[params.name](params.arguments) }] }
    : {};
  return id === undefined ? '' : `${JSON.stringify({ jsonrpc: '2.0', id, result })}\n`;
}

if (process.env.MCP_TRANSPORT === 'stdio') {
  createInterface(process.stdin).on('line', async (line) => process.stdout.write(await answer(line)));
} else {
  http.createServer(async (request, response) => {
    if (request.method !== 'POST') return response.writeHead(405).end();
    return response.writeHead(200, { 'content-type': 'application/json' }).end(await answer(await text(request)));
  }).listen(Number(process.env.MCP_PORT));
}
