#!/usr/bin/env node
// Closed-loop MCP load against a Streamable HTTP endpoint on loopback. Prints one JSON line.
// A call counts only if its reply has the caller's id and, unless --expect is given, echoes its nonce.
import net from 'node:net';
import { parseArgs } from 'node:util';

const { values: options } = parseArgs({ options: {
  url: { type: 'string' },
  tool: { type: 'string', default: 'echo' },
  args: { type: 'string' },    // JSON; default {"message": <nonce>}
  expect: { type: 'string' },  // text that every reply must hold; default the nonce
  clients: { type: 'string', default: '16' },
  warmup: { type: 'string', default: '3' },
  seconds: { type: 'string', default: '5' },
  token: { type: 'string' },
  header: { type: 'string' },  // one more request header, as "name: value"
} });
const url = new URL(options.url ?? '');
if (!['127.0.0.1', 'localhost', '[::1]'].includes(url.hostname)) throw new Error('loopback only');

const PROTOCOL = '2025-06-18';

/** @typedef {{ head: string, text: string }} Reply */

/**
 * Splits a whole HTTP/1.1 response, or returns undefined while bytes are missing.
 * @param {Buffer} bytes
 * @returns {Reply | undefined}
 */
function parseResponse(bytes) {
  const headEnd = bytes.indexOf('\r\n\r\n');
  if (headEnd < 0) return undefined;
  const head = bytes.toString('latin1', 0, headEnd);
  let at = headEnd + 4;
  if (!/^transfer-encoding: *chunked/im.test(head)) {
    const length = Number(/^content-length: *(\d+)/im.exec(head)?.[1] ?? 0);
    return bytes.length < at + length ? undefined : { head, text: bytes.toString('utf8', at, at + length) };
  }
  for (const chunks = []; ;) {
    const lineEnd = bytes.indexOf('\r\n', at);
    if (lineEnd < 0) return undefined;
    const size = parseInt(bytes.toString('latin1', at, lineEnd), 16);
    at = lineEnd + 2 + size + 2;
    if (bytes.length < at) return undefined;
    if (size === 0) return { head, text: Buffer.concat(chunks).toString() };
    chunks.push(bytes.subarray(lineEnd + 2, at - 2));
  }
}

// A raw keep-alive socket: node:http would cost more CPU than the gateways it measures.
class Client {
  headers = (options.token ? `authorization: Bearer ${options.token}\r\n` : '') + (options.header ? `${options.header}\r\n` : '');
  /** @type {net.Socket | undefined} */ #socket;
  /** @type {{ resolve: (reply: Reply) => void, reject: (error: Error) => void } | undefined} */ #pending;
  /** @type {Buffer | undefined} */ #received;

  #open() {
    const socket = net.connect({ host: url.hostname.replace(/[[\]]/g, ''), port: Number(url.port), noDelay: true });
    const fail = (/** @type {Error} */ error) => { if (this.#socket === socket) { this.close(); this.#pending?.reject(error); } };
    socket.setTimeout(30_000, () => fail(new Error('timeout')));
    socket.on('error', fail).on('close', () => fail(new Error('connection closed')));
    return socket.on('data', (chunk) => {
      this.#received = this.#received ? Buffer.concat([this.#received, chunk]) : chunk;
      const response = parseResponse(this.#received);
      if (!response) return;
      if (/^connection: *close/im.test(response.head)) this.close();
      this.#pending?.resolve(response);
    });
  }

  /** @param {object} message @returns {Promise<Reply>} */
  post(message) {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    this.#socket ??= this.#open();
    this.#received = undefined;
    this.#socket.write(`POST ${url.pathname}${url.search} HTTP/1.1\r\nhost: ${url.host}\r\ncontent-type: application/json\r\n`
      + `accept: application/json, text/event-stream\r\nmcp-protocol-version: ${PROTOCOL}\r\n`
      + `${this.headers}content-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
    return new Promise((resolve, reject) => { this.#pending = { resolve, reject }; });
  }

  close() {
    this.#socket?.destroy();
    this.#socket = undefined;
  }
}

/** @param {number} id @param {string} text */
function replyTo(id, text) {
  const payloads = text.startsWith('{') ? [text]
    : text.split('\n').filter((line) => /^data: ?\{/.test(line)).map((line) => line.slice(5));
  return payloads.map((payload) => JSON.parse(payload)).find((message) => message.id === id && !message.method);
}

async function connect() {
  const params = { protocolVersion: PROTOCOL, capabilities: {}, clientInfo: { name: 'mcp-load', version: '1' } };
  const client = new Client();
  const { head, text } = await client.post({ id: 0, method: 'initialize', params });
  if (!replyTo(0, text)?.result) throw new Error(`initialize failed: ${text.slice(0, 200)}`);
  const sessionHeader = /^mcp-session-id:.*/im.exec(head)?.[0];
  if (sessionHeader) client.headers += `${sessionHeader}\r\n`;
  await client.post({ method: 'notifications/initialized' });
  return client;
}

/** @type {Client[]} */
const clients = [];
for (let i = 0; i < Number(options.clients); i++) clients.push(await connect());

const start = performance.now() + Number(options.warmup) * 1000;
const end = start + Number(options.seconds) * 1000;
/** @type {number[]} */
const latencies = [];
let calls = 0;
let errors = 0;
let firstError;

await Promise.all(clients.map(async (client, index) => {
  for (let id = 1; performance.now() < end; id++) {
    const nonce = `n${index}x${id}x`;
    const params = { name: options.tool, arguments: options.args ? JSON.parse(options.args) : { message: nonce } };
    const sent = performance.now();
    try {
      const { text } = await client.post({ id, method: 'tools/call', params });
      const result = replyTo(id, text)?.result;
      if (!result || result.isError || !text.includes(options.expect ?? nonce)) throw new Error(text.slice(0, 200));
      const now = performance.now();
      calls++;
      if (now >= start && now <= end) latencies.push(now - sent);
    } catch (error) {
      errors++;
      firstError ??= String(error);
    }
  }
}));

latencies.sort((a, b) => a - b);
const quantile = (/** @type {number} */ q) => Number((latencies[Math.floor(latencies.length * q)] ?? NaN).toFixed(2));
console.log(JSON.stringify({
  callsPerSecond: Math.round(latencies.length / Number(options.seconds)), p50Ms: quantile(0.5), p99Ms: quantile(0.99),
  calls, errors, firstError,
}));
clients.forEach((client) => client.close());
process.exitCode = errors === 0 && latencies.length > 0 ? 0 : 1;
