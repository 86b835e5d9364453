// An MCP server with one tool for each way in which a call can go. Given an argument, it speaks revision 2026-07-28.
import fs from 'node:fs';
import http from 'node:http';
import { text } from 'node:stream/consumers';

const tool = (name, more) => ({ name, inputSchema: { type: 'object' }, ...more });
const note = (line) => fs.appendFileSync('notes', `${line}\n`);
const modern = { supportedVersions: ['2026-07-28'], capabilities: { tools: {} } };
const tools = [
  tool('whoami', { inputSchema: { type: 'object', properties: { n: { type: 'integer' } } } }),
  tool('refuses'), tool('drops'), tool('hangs'), tool('torn'), tool('defers'),
  tool('insists', { execution: { taskSupport: 'required' } }),
];

http.createServer(async (request, response) => {
  const body = await text(request);
  if (request.url !== '/mcp') return response.end();
  if (request.method !== 'POST') return response.writeHead(405).end();
  const { id, method, params } = JSON.parse(body);
  if (id === undefined) return response.writeHead(202).end();
  const send = (reply) => response.writeHead(200, { 'content-type': 'application/json' })
    .end(JSON.stringify({ jsonrpc: '2.0', id, ...reply }, null, 1));
  const say = (words, more) => send({ result: { content: [{ type: 'text', text: words }], ...more } });

  switch (method === 'tools/call' ? params.name : method) {
    case process.argv[2] && 'server/discover': return send({ result: modern });
    case 'defers': return send({ result: { resultType: 'task', taskId: 'a:1', status: 'working' } });
    case 'tasks/get': return send({ result: { taskId: params.taskId, status: 'working', statusMessage: `asked for ${params.taskId}` } });
    case 'initialize':
      return send({ result: { protocolVersion: '2025-11-25', capabilities: { tools: {} }, serverInfo: { name: 'own', version: '1' } } });
    case 'tools/list': return send({ result: { tools } });
    case 'ping': return send({ result: {} });
    case 'whoami': return say(request.headers['x-ploinky-caller'], { structuredContent: params, futureField: true });
    case 'refuses': return send({ error: { code: -32042, message: 'No.', data: { why: 'because' } } });
    case 'drops': note(`drops ${request.headers['x-ploinky-task']}`); return request.socket.destroy();
    case 'hangs': note(`hangs ${request.headers['x-ploinky-task']}`); return;
    case 'torn': return say('half \ud83d and \0', { isError: true });
    case 'insists':
      return send(params.task ? { result: { task: { taskId: 'mine' } } } : { error: { code: -32601, message: 'As a task.' } });
    case 'tasks/result': return say(`result of ${params.taskId}`);
    default: return send({ error: { code: -32601, message: 'Method not found' } });
  }
}).listen(Number(process.env.PORT), '127.0.0.1');
