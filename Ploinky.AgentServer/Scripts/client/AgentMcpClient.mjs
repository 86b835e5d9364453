// Calls other agents through the Router, as this agent. It needs Node 18 and no package.
//
//   import { createAgentClient } from '/Agent/client/AgentMcpClient.mjs';
//   const demo = await createAgentClient('demo');
//   const result = await demo.callTool('echo', { message: 'Hello' });
import { setTimeout as sleep } from 'node:timers/promises';

export function getRouterUrl() {
  return (process.env.PLOINKY_ROUTER_URL || `http://127.0.0.1:${process.env.PLOINKY_ROUTER_PORT || 8088}`).replace(/\/+$/, '');
}

/** @param {string} agent */
export function getAgentMcpUrl(agent) {
  return `${getRouterUrl()}/mcps/${encodeURIComponent(agent)}/mcp`;
}

/** The bearer token by which the Router knows this agent. It opens no management route. */
export async function getAgentAccessToken() {
  const token = process.env.PLOINKY_AGENT_TOKEN;
  if (!token) throw new Error('PLOINKY_AGENT_TOKEN is not set. Ploinky sets it for the agents that it starts.');
  return token;
}

/** The last JSON message of a response, which may be an event stream. @param {Response} response */
async function lastMessage(response) {
  const text = await response.text();
  const isStream = response.headers.get('content-type')?.startsWith('text/event-stream');
  const event = text.split(/\r?\n\r?\n/).findLast((lines) => /^data: ?\S/m.test(lines)) ?? '';
  try {
    return JSON.parse(isStream ? [...event.matchAll(/^data:(.*)$/gm)].map((match) => match[1]).join('\n') : text);
  } catch {
    throw new Error(`The Router answered ${response.status}: ${text.slice(0, 200)}`);
  }
}

/** A connected client of one workload. @param {string} agent */
export async function createAgentClient(agent) {
  const url = getAgentMcpUrl(agent);
  /** @type {Record<string, string>} */
  const headers = {
    accept: 'application/json, text/event-stream',
    authorization: `Bearer ${await getAgentAccessToken()}`,
    'content-type': 'application/json',
  };
  let lastId = 0;

  /** @param {object} message */
  const post = (message) => fetch(url, { method: 'POST', headers, body: JSON.stringify({ jsonrpc: '2.0', ...message }) });

  /** @param {string} method @param {object} params */
  async function request(method, params = {}) {
    const response = await post({ id: ++lastId, method, params });
    const session = response.headers.get('mcp-session-id');
    if (session) headers['mcp-session-id'] = session;
    const { result, error, detail } = await lastMessage(response);
    if (result) return result;
    throw Object.assign(new Error(error?.message ?? error ?? detail ?? `The Router answered ${response.status}.`), { code: error?.code });
  }

  /** Every page of a list. @param {string} kind */
  async function list(kind) {
    const items = [];
    for (let page = await request(`${kind}/list`); ; page = await request(`${kind}/list`, { cursor: page.nextCursor })) {
      items.push(...page[kind]);
      if (!page.nextCursor) return items;
    }
  }

  /** @param {string} id */
  async function resultOfTask(id) {
    for (let pause = 50; ; pause = Math.min(pause * 2, 2000)) {
      const response = await fetch(url.replace(/mcp$/, `task?taskId=${encodeURIComponent(id)}`), { headers });
      const { task, error } = await lastMessage(response);
      if (task?.status === 'completed') return task.result;
      if (!['pending', 'running'].includes(task?.status)) throw new Error(task?.error ?? error ?? `The task ${id} was not completed.`);
      await sleep(pause);
    }
  }

  const clientInfo = { name: process.env.AGENT_NAME ?? 'agent', version: '1.0.0' };
  const server = await request('initialize', { protocolVersion: '2025-06-18', capabilities: {}, clientInfo });
  await (await post({ method: 'notifications/initialized' })).text();

  return {
    connect: async () => {},
    listTools: () => list('tools'),
    listResources: () => list('resources'),
    /** An asynchronous tool's task is awaited. @param {string} name @param {object} args */
    async callTool(name, args = {}) {
      const result = await request('tools/call', { name, arguments: args });
      return result.metadata?.taskId && result.metadata.status ? resultOfTask(result.metadata.taskId) : result;
    },
    /** @param {string} uri */
    readResource: (uri) => request('resources/read', { uri }),
    ping: () => request('ping'),
    close: async () => void await (await fetch(url, { method: 'DELETE', headers })).text(),
    getCapabilities: () => server.capabilities,
    getServerInfo: () => server.serverInfo,
    getInstructions: () => server.instructions,
  };
}
