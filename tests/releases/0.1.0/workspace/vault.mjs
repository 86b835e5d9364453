import { createInterface } from 'node:readline';

const text = [process.argv[2], process.env.COLOUR, process.env.API_TOKEN, process.env.COMBINATION].join('|');
const results = {
  initialize: { protocolVersion: '2025-06-18', capabilities: { tools: {} }, serverInfo: { name: 'vault', version: '1' } },
  'tools/list': { tools: [{ name: 'open', inputSchema: { type: 'object' } }] },
  'tools/call': { content: [{ type: 'text', text }] },
};
createInterface(process.stdin).on('line', (line) => {
  const { id, method } = JSON.parse(line);
  const reply = method in results ? { result: results[method] } : { error: { code: -32601, message: 'No such method.' } };
  if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, ...reply }));
});
