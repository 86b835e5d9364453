import { randomUUID } from 'node:crypto';
import http from 'node:http';
import readline from 'node:readline';
import { text } from 'node:stream/consumers';
import { guard } from './oauth.mjs';
import { habits, tools } from './offer.mjs';

const note = { jsonrpc: '2.0', method: 'notifications/message', params: { level: 'debug', data: 'batched' } };
const whole = (message) => ({ jsonrpc: '2.0', ...message });
const json = (message) => JSON.stringify(habits.has('batching') ? [note, whole(message)] : whole(message));
const event = (message) => `event: message\ndata: ${json(message)}\n\n`;

function openStream(response) {
  if (!response.headersSent) response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
  return response;
}

export function serveStdio(newPeer) {
  const send = (message) => process.stdout.write(`${json(message)}\n`);
  const peer = newPeer(send);
  console.log('Starting up, on the wrong stream');
  readline.createInterface({ input: process.stdin })
    .on('line', (line) => peer(JSON.parse(line), { send, reply: send }))
    .on('close', () => process.exit());
}

function headersAgree({ method, params = {} }, headers) {
  const decode = (value) => value?.replace(/^=\?base64\?(.*)\?=$/, (_, encoded) => Buffer.from(encoded, 'base64').toString());
  const properties = Object.entries((method === 'tools/call' && tools.get(params.name)?.inputSchema.properties) || {});
  return headers['mcp-protocol-version'] === '2026-07-28' && headers['mcp-method'] === method
    && decode(headers['mcp-name']) === (params.name ?? params.uri ?? params.taskId)
    && properties.every(([name, { 'x-mcp-header': header }]) =>
      !header || decode(headers[`mcp-param-${header.toLowerCase()}`]) === params.arguments?.[name]?.toString());
}

export function serveHttp(newPeer, era) {
  const base = process.env.BASE ?? '';
  const sessions = new Map();
  const modern = era === 'modern' && newPeer();

  function open(id) {
    const session = { tell: (message) => session.stream?.write(event(message)) };
    session.peer = newPeer(session.tell);
    sessions.set(id, session);
    return session;
  }

  function post(message, peer, request, response, session) {
    const reply = (answer) => {
      const status = (modern && { '-32601': 404, '-32020': 400, '-32021': 400 }[answer.error?.code]) || 200;
      if (session?.unsent === null) session.unsent = answer;
      else if (response.headersSent) response.end(event(answer));
      else response.writeHead(status, { 'content-type': 'application/json' }).end(json(answer));
    };
    const hangUp = () => { session.unsent = null; openStream(response).end('id: 7\nretry: 50\ndata:\n\n'); };
    const onHangUp = (cancel) => modern && response.on('close', cancel);
    const mismatch = { code: -32020, message: 'The headers differ from the body' };
    if (modern && !headersAgree(message, request.headers)) return reply({ id: message.id, error: mismatch });
    peer(message, { reply, hangUp, onHangUp, headers: request.headers, send: (other) => openStream(response).write(event(other)) });
    if (!message.method || message.id === undefined) response.writeHead(202).end();
  }

  function streamable(request, response, message) {
    if (modern) return message ? post(message, modern, request, response) : response.writeHead(405).end();
    let id = request.headers['mcp-session-id'];
    if (message?.method === 'initialize') {
      open(id = randomUUID());
      response.setHeader('mcp-session-id', id);
    }
    const session = sessions.get(id);
    if (!session) return response.writeHead(id ? 404 : 400).end();
    if (message) return post(message, session.peer, request, response, session);
    if (request.method === 'DELETE') return response.writeHead(sessions.delete(id) && 204).end();
    if (habits.has('busy')) {
      console.log('asked for a stream');
      return openStream(response).end('retry: 100000\n\n');
    }
    if (request.headers['last-event-id'] !== '7') return (session.stream = openStream(response));
    openStream(response).end(event(session.unsent));
    session.unsent = undefined;
  }

  http.createServer(async (request, response) => {
    const url = new URL(request.url, 'http://localhost');
    const body = await text(request);
    if (habits.has('oauth') && !guard(request, body, response)) return;
    if (url.pathname === `${base}/mcp`) return streamable(request, response, body && JSON.parse(body));
    if (url.pathname === `${base}/moved`) return response.writeHead(307, { location: 'mcp' }).end();
    if (url.pathname === `${base}/sse`) {
      const id = randomUUID();
      return (open(id).stream = openStream(response)).write(`event: endpoint\ndata: ${base}/messages?id=${id}\n\n`);
    }
    const session = url.pathname === `${base}/messages` && sessions.get(url.searchParams.get('id'));
    response.writeHead(session ? 202 : 404).end();
    if (session) session.peer(JSON.parse(body), { send: session.tell, reply: session.tell, headers: request.headers });
  }).listen(Number(process.env.MCP_PORT), '127.0.0.1', () => console.log('listening'));
}
