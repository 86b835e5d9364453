// What the server offers, the same in both eras.
import { EventEmitter } from 'node:events';

export const habits = new Set();
export const tools = new Map();
export const prompts = new Map();
export const resources = new Map();
export const changes = new EventEmitter().setMaxListeners(0);
export const facts = { pid: process.pid, handshakes: 0, cancelled: 0, holding: 0, watched: [] };
export const capabilities = {
  tools: { listChanged: true },
  prompts: { listChanged: true },
  resources: { listChanged: true, subscribe: true },
  logging: {},
  completions: {},
};

export class Fault extends Error {
  constructor(code, message, data) {
    super(message);
    this.error = { code, message, data };
  }
}

export const text = (value) => ({ type: 'text', text: value });
export const says = (value) => ({ content: [text(typeof value === 'string' ? value : JSON.stringify(value))] });
export const form = (message, properties) => ({
  method: 'elicitation/create', params: { message, requestedSchema: { type: 'object', properties } },
});
export const tool = (name, run, more) => tools.set(name, { name, description: name, inputSchema: { type: 'object' }, ...more, run });

function list(member, all, cursor) {
  const items = [...all.values()];
  if (!habits.has('paged')) return { [member]: items };
  const from = Number(cursor ?? 0);
  return { [member]: items.slice(from, from + 5), nextCursor: String(from + 5 < items.length ? from + 5 : from) };
}

function find(all, name) {
  if (!all.has(name)) throw new Fault(-32602, `Unknown name ${name}`);
  return all.get(name);
}

export const methods = {
  'tools/list': ({ cursor }) => list('tools', tools, cursor),
  'prompts/list': ({ cursor }) => list('prompts', prompts, cursor),
  'resources/list': ({ cursor }) => list('resources', resources, cursor),
  'resources/templates/list': () => ({ resourceTemplates: [{ uriTemplate: 'test://template/{id}/data', name: 'data' }] }),
  'tools/call': (params, call) => find(tools, params.name).run(params.arguments ?? {}, call),
  'prompts/get': async (params, call) => {
    const contents = await find(prompts, params.name).run(params.arguments ?? {}, call);
    return { messages: contents.map((content) => ({ role: 'user', content })) };
  },
  'resources/read': ({ uri }, call) => {
    const id = /^test:\/\/template\/(.+)\/data$/.exec(uri)?.[1];
    const content = id ? { mimeType: 'application/json', text: JSON.stringify({ id }) } : resources.get(uri)?.read();
    if (!content) throw new Fault(call.era === 'modern' ? -32602 : -32002, 'Resource not found', { uri });
    return { contents: [{ uri, ...content }] };
  },
  'completion/complete': ({ ref }, call) => ({ completion: { values: [`${call.era} ${ref.name ?? ref.uri}`] } }),
  'tasks/get': ({ taskId }, call) => ({ taskId, status: 'working', statusMessage: `${call.era} has ${taskId}` }),
};
