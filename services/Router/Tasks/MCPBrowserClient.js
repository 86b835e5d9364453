// A small MCP client for agents' pages and for Node. A call that becomes a task is followed until it ends.

const PROTOCOL = '2025-06-18';
const POLL_MS = 1000;

// A browser opens six connections to a host. Further tasks are polled, so that streams never use them all up.
let freeStreams = 3;

/**
 * @typedef {{ id: string, agent: string, status: string, error: string | null, result: any, progress: object | null }} Task
 * @typedef {{ onTaskUpdate?: (task: Task) => void }} CallOptions
 */

/** @param {Task} task */
const hasEnded = (task) => !['held', 'pending', 'running'].includes(task.status);

/** The JSON values in a response: each event's data, or else the one body. @param {Response} response */
async function* valuesIn(response) {
  if (!response.body || !response.headers.get('content-type')?.startsWith('text/event-stream')) {
    yield await response.json();
    return;
  }

  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let line = '', chunk; !(chunk = await reader.read()).done;) {
      const [first, ...others] = chunk.value.split('\n');
      line += first;
      for (const next of others) {
        if (/^data: ?\{/.test(line)) yield JSON.parse(line.slice(5));
        line = next;
      }
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

/**
 * Each state of a task, for as long as it is asked for. Outages are waited out; only a refusal ends it.
 * @param {URL} address @param {RequestInit} init @returns {AsyncGenerator<Task>}
 */
async function* statesOf(address, init) {
  for (;;) {
    const streaming = freeStreams > 0;
    let refusal;
    try {
      if (streaming) freeStreams--;
      const response = await fetch(streaming ? `${address}/events` : address, init);
      if (response.ok) {
        yield* valuesIn(response);
      } else {
        const body = await response.json();
        if ([401, 403, 404].includes(response.status)) refusal = new Error(body.error ?? body.detail);
      }
    } catch {
      init.signal?.throwIfAborted();
    } finally {
      if (streaming) freeStreams++;
    }

    if (refusal) throw refusal;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

/**
 * @param {string | URL} url An MCP endpoint of the Router, such as `/mcps/demo/mcp`.
 * @param {{ headers?: Record<string, string> }} options Headers go with every request, such as `authorization`.
 */
export function createAgentClient(url, { headers = {} } = {}) {
  const endpoint = new URL(url, globalThis.location?.href);
  const root = new URL(endpoint.pathname.replace(/\/mcps?(\/[^/]+(\/mcp)?)?\/?$/, '/'), endpoint);
  let lastId = 0;
  let open = new AbortController();
  /** @type {Record<string, string>} */ let session = {};
  /** @type {Promise<void> | undefined} */ let connecting;
  /** @type {{ capabilities?: object, serverInfo?: object, instructions?: string }} */ let greeting = {};

  /** @param {object} message */
  const post = (message) => fetch(endpoint, {
    method: 'POST',
    headers: { ...headers, ...session, 'content-type': 'application/json', accept: 'application/json, text/event-stream' },
    body: JSON.stringify({ jsonrpc: '2.0', ...message }),
    signal: open.signal,
  });

  /** @param {Response} response */
  async function resultOf(response) {
    for await (const message of valuesIn(response)) {
      if (message.result) return message.result;
      if (message.method) continue;
      const { message: text = message.detail ?? message.error, code, data } = message.error ?? {};
      throw Object.assign(new Error(text ?? `HTTP ${response.status}`), { code, data });
    }
    throw new Error('The connection ended before the reply.');
  }

  async function shakeHands() {
    const params = { protocolVersion: PROTOCOL, capabilities: {}, clientInfo: { name: 'ploinky-browser-client', version: '1' } };
    const response = await post({ id: `${++lastId}`, method: 'initialize', params });
    greeting = await resultOf(response);
    const id = response.headers.get('mcp-session-id');
    session = { 'mcp-protocol-version': PROTOCOL, ...(id && { 'mcp-session-id': id }) };
    await post({ method: 'notifications/initialized' });
  }

  const connect = () => connecting ??= shakeHands().catch((error) => {
    connecting = undefined;
    throw error;
  });

  /** @param {string} method @param {object} params */
  async function request(method, params) {
    await connect();
    return resultOf(await post({ id: `${++lastId}`, method, params }));
  }

  /** @param {'tools' | 'resources'} kind */
  async function list(kind) {
    const items = [];
    for (let cursor, seen = new Set(); !seen.has(cursor);) {
      seen.add(cursor);
      const page = await request(`${kind}/list`, { cursor });
      items.push(...page[kind] ?? []);
      cursor = page.nextCursor ?? undefined;
    }
    return items;
  }

  /** @param {string} name @param {object} args @param {CallOptions} options */
  async function callTool(name, args = {}, { onTaskUpdate } = {}) {
    const result = await request('tools/call', { name, arguments: args });
    const taskId = result.metadata?.taskId;
    if (!taskId) return result;

    let shown;
    for await (const task of statesOf(new URL(`tasks/${encodeURIComponent(taskId)}`, root), { headers, signal: open.signal })) {
      const state = JSON.stringify([task.status, task.progress]);
      if (state !== shown) onTaskUpdate?.(task);
      shown = state;
      if (!hasEnded(task)) continue;
      if (task.status !== 'completed') throw Object.assign(new Error(task.error ?? task.status), { task });
      return { content: [], ...task.result, metadata: { ...result.metadata, ...task.result?.metadata, status: task.status } };
    }
  }

  /** Ends the session and stops following tasks, which go on. The next call connects again. */
  async function close() {
    const ended = session;
    open.abort(new Error('The client was closed.'));
    [open, session, connecting, greeting] = [new AbortController(), {}, undefined, {}];
    if (ended['mcp-session-id']) await fetch(endpoint, { method: 'DELETE', headers: { ...headers, ...ended } }).catch(() => {});
  }

  return {
    connect,
    callTool,
    close,
    listTools: () => list('tools'),
    listResources: () => list('resources'),
    readResource: (/** @type {string} */ uri, /** @type {object=} */ meta) => request('resources/read', { uri, _meta: meta }),
    ping: (/** @type {object=} */ meta) => request('ping', { _meta: meta }),
    getCapabilities: () => greeting.capabilities ?? null,
    getServerInfo: () => greeting.serverInfo ?? null,
    getInstructions: () => greeting.instructions ?? null,
  };
}
