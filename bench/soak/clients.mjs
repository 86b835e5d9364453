// The soak's clients, and their account of what was answered and what was acknowledged.
import { createHash, randomBytes } from 'node:crypto';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 120_000;

const digest = (/** @type {Buffer} */ bytes) => createHash('sha256').update(bytes).digest('hex');

/** @param {Error & { code?: string }} error */
const outcomeOf = (error) => (error.name === 'AbortError' ? 'hung up'
  : `failed with ${error.code ?? /"(?:message|error|text)":"([^"]*)/.exec(error.message)?.[1].replace(/\d+/g, 'N').slice(0, 90) ?? error}`);

export class Ledger {
  /** @type {Record<string, number>} */ counts = {};
  /** What must never happen. @type {string[]} */ faults = [];
  /** For each thing that was acknowledged, a check that says what is wrong with it. @type {Map<string, Check>} */ promises = new Map();

  /** @param {string} what */
  count(what) {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }
}

/** @typedef {(client: Client) => Promise<string | false>} Check */

/** One connection at a time. Every client numbers its requests from 1, so ids alone cannot tell their replies apart. */
export class Client {
  #agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  /** @type {Record<string, string>} */ #sessions = {};
  #id = 0;

  /** @param {string} url @param {string} name @param {Ledger} ledger @param {() => number} random */
  constructor(url, name, ledger, random) {
    this.url = url;
    this.name = name;
    this.ledger = ledger;
    this.random = random;
  }

  /** @param {string} route @param {object | Buffer} [body] @param {{ headers?: Record<string, string>, signal?: AbortSignal }} options */
  async send(route, body, { headers = {}, signal } = {}) {
    /** @type {http.IncomingMessage} */
    const response = await new Promise((resolve, reject) => {
      const request = http.request(this.url + route, { agent: this.#agent, method: body ? 'POST' : 'GET', headers, signal }, resolve);
      request.setTimeout(PATIENCE_MS, () => {
        this.ledger.faults.push(`${route} was left unanswered for ${PATIENCE_MS} ms`);
        request.destroy();
      });
      request.on('error', reject).end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
    });
    return { status: response.statusCode, headers: response.headers, bytes: await buffer(response) };
  }

  /** A tool's text. It throws if the call failed. @param {string} route @param {string} name @param {object} args
   * @param {AbortSignal} [signal] @returns {Promise<string>} */
  async call(route, name, args, signal) {
    if (!this.#sessions[route]) {
      const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: this.name, version: '1' } };
      const { headers, bytes } = await this.send(route, { jsonrpc: '2.0', id: 0, method: 'initialize', params });
      if (!JSON.parse(`${bytes}`).result) throw new Error(`${bytes}`);
      this.#sessions[route] = String(headers['mcp-session-id']);
    }

    const message = { jsonrpc: '2.0', id: ++this.#id, method: 'tools/call', params: { name, arguments: args } };
    const { status, bytes } = await this.send(route, message, { headers: { 'mcp-session-id': this.#sessions[route] }, signal });
    const reply = JSON.parse(`${bytes}`);
    if (status === 404) delete this.#sessions[route];
    if (reply.id !== message.id) this.ledger.faults.push(`${this.name} asked with id ${message.id} and got ${bytes}`);
    if (!reply.result || reply.result.isError) throw new Error(`${bytes}`);
    return reply.result.content[0].text;
  }

  /** @param {string} method As Plugin.method. @param {unknown[]} params */
  soplang(method, ...params) {
    const [pluginName, methodName] = method.split('.');
    return this.call('/mcps/soplangAgent/mcp', 'soplang-tool', { pluginName, methodName, params });
  }

  /** @param {string} kind One of `kinds`. @param {AbortSignal} until */
  async work(kind, until) {
    const [act, pause] = kinds[kind];
    for (let turn = 1; await sleep(2 * pause * this.random(), true, { signal: until }).catch(() => false); turn++) {
      const outcome = await act(this, `<${this.name}-${randomBytes(6).toString('hex')}>`, turn).then(() => 'answered', outcomeOf);
      this.ledger.count(`${kind}, ${outcome}`);
    }
    this.close();
  }

  close() {
    this.#agent.destroy();
  }
}

/** @typedef {(client: Client, nonce: string, turn: number) => Promise<unknown>} Act */

/** One call in twenty is hung up on. @param {string} route @param {string} tool @returns {Act} */
const echo = (route, tool) => async (client, nonce) => {
  const signal = client.random() < 0.05 ? AbortSignal.timeout(Math.floor(client.random() * 5)) : undefined;
  const message = nonce + ' '.repeat(client.random() < 0.01 ? 200_000 : 0);
  const text = await client.call(route, tool, { message }, signal);
  if (!text.includes(nonce)) client.ledger.faults.push(`${nonce} got ${text}`);
};

/** What a kind of client does, and its mean pause in milliseconds. @type {Record<string, [Act, number]>} */
export const kinds = {
  stdio: [echo('/mcps/stdio/mcp', 'echo'), 200],
  http: [echo('/mcps/http/mcp', 'echo'), 200],
  merged: [echo('/mcp', 'stdio_echo'), 200],
  'stdio in a container': [echo('/mcps/boxed/mcp', 'echo'), 200],
  cat: [echo('/mcps/bench/mcp', 'cat'), 2000],
  'long command': [(client) => client.call('/mcps/slow/mcp', 'wait', {}, AbortSignal.timeout(500)), 20_000],

  task: [async (client, nonce) => {
    const { status, bytes } = await client.send('/tasks', { agent: 'bench', tool: 'report', arguments: { message: nonce } });
    if (status !== 202) throw new Error(`${bytes}`);
    const { id } = JSON.parse(`${bytes}`);
    client.ledger.promises.set(`task ${id}`, async (checker) => {
      const task = JSON.parse(`${(await checker.send(`/tasks/${id}?wait=100`)).bytes}`);
      return !(task.status === 'completed' && JSON.parse(task.stdout).input.message === nonce) && JSON.stringify(task);
    });
  }, 3000],

  blob: [async (client) => {
    const content = randomBytes(1 + Math.floor(client.random() * 100_000));
    const signal = client.random() < 0.1 ? AbortSignal.timeout(1) : undefined;
    const { status, bytes } = await client.send('/blobs', content, { signal });
    if (status !== 201) throw new Error(`${bytes}`);
    const [{ id }, sent] = [JSON.parse(`${bytes}`), digest(content)];
    client.ledger.promises.set(`blob ${id}`, async (checker) => digest((await checker.send(`/blobs/${id}`)).bytes) !== sent && 'differs');
  }, 10_000],

  file: [async (client, nonce, turn) => {
    const path = `soak/${client.name}-${turn}.txt`;
    await client.call('/mcps/explorer/mcp', 'write_file', { path, content: nonce });
    client.ledger.promises.set(path, async (checker) =>
      await checker.call('/mcps/explorer/mcp', 'read_text_file', { path }) !== nonce && 'differs');
  }, 5000],

  variable: [async (client, _, turn) => {
    await client.soplang('Workspace.insertCode', client.name, `@turn := ${turn}`);
    await client.soplang('Workspace.buildOnlyForDocument', client.name);

    // A later change may have been stored though its acknowledgement was lost.
    client.ledger.promises.set(`variable of ${client.name}`, async (checker) => {
      await checker.soplang('Workspace.buildOnlyForDocument', client.name);
      const value = Number(JSON.parse(await checker.soplang('Workspace.getVarValue', client.name, 'turn')));
      return !(value >= turn) && `is ${value}, not ${turn}`;
    });
  }, 5000],
};
