// An agent's own server: a little MCP, an API that describes each request, an event stream and a WebSocket.
import { createHash } from 'node:crypto';
import http from 'node:http';
import { text } from 'node:stream/consumers';

const tool = (name) => ({ name, inputSchema: { type: 'object' } });
const methods = {
  initialize: () => ({ protocolVersion: '2025-06-18', capabilities: { tools: {} }, serverInfo: { name: 'own', version: '1' } }),
  ping: () => ({}),
  'tools/list': ({ cursor }) => ({ tools: [tool(cursor ? 'last_page' : 'mirror')], nextCursor: 'again' }),
  'tools/call': (params) => ({ content: [], received: params, futureField: { kept: true } }),
};

const server = http.createServer(async (request, response) => {
  const body = await text(request);
  if (request.url === '/api/events') {
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: first\n\n');
  } else if (request.url === '/mcp') {
    if (request.method !== 'POST') return response.writeHead(405).end();
    const { id, method, params } = JSON.parse(body);
    if (id === undefined) return response.writeHead(202).end();
    response.writeHead(200, { 'content-type': 'application/json' });
    response.end(JSON.stringify({ jsonrpc: '2.0', id, result: methods[method]?.(params) ?? {} }));
  } else {
    response.end(JSON.stringify({ method: request.method, url: request.url, headers: request.headers, body }));
  }
});

server.on('upgrade', (request, socket) => {
  const accept = createHash('sha1').update(`${request.headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`).digest('base64');
  socket.write(`HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`);
  socket.on('error', () => {}).on('data', (frame) => {
    const payload = frame.subarray(6).map((byte, at) => byte ^ frame[2 + (at % 4)]);
    socket.write(Buffer.concat([Buffer.of(0x81, payload.length), payload]));
  });
});

server.listen(Number(process.env.PORT), '127.0.0.1');
