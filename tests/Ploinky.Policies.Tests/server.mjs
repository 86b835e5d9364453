// A stdio server that refuses nothing, notes every call in NAME.calls, and takes further definitions from NAME.json.
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import readline from 'node:readline';

const name = process.argv[2];
const inputSchema = { type: 'object', properties: { region: { type: 'string', 'x-mcp-header': 'Region' } } };
const tools = () => Object.entries({
  look: { annotations: { readOnlyHint: true } },
  pay: {},
  drop_table: { annotations: { destructiveHint: true } },
  ...(existsSync(`${name}.json`) ? JSON.parse(readFileSync(`${name}.json`, 'utf8')) : {}),
}).map(([tool, rest]) => ({ name: tool, description: 'As it was', inputSchema, ...rest }));

const capabilities = { tools: {}, prompts: {}, resources: {} };
const methods = {
  initialize: () => ({ protocolVersion: '2025-06-18', capabilities, serverInfo: { name, version: '1' } }),
  ping: () => ({}),
  'tools/list': ({ cursor }) => (cursor ? { tools: tools().slice(1) } : { tools: tools().slice(0, 1), nextCursor: 'rest' }),
  'prompts/list': () => ({ prompts: [{ name: 'open' }, { name: 'secret' }] }),
  'prompts/get': () => ({ messages: [] }),
  'resources/list': () => ({ resources: ['open', 'secret'].map((which) => ({ name: which, uri: `${name}://${which}` })) }),
  'resources/read': () => ({ contents: [], ttlMs: 5000, cacheScope: 'public' }),
  'tools/call': (params) => {
    appendFileSync(`${name}.calls`, `${JSON.stringify(params)}\n`);
    return { content: [{ type: 'text', text: JSON.stringify(params) }], isError: params.arguments?.fail === true };
  },
};

readline.createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params = {} } = JSON.parse(line);
  const outcome = methods[method] ? { result: methods[method](params) } : { error: { code: -32601, message: 'Method not found' } };
  if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, ...outcome }));
});
