// What durability costs a command tool: its rate, the delay before it starts, and both again with a large store.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import http from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { alternate, load, median, target } from './lib/measure.mjs';
import { adminToken, startPloinky, Workspace } from './lib/ploinky.mjs';
import { until } from './lib/processes.mjs';

const TASKS_A_ROUND = 2000;
const STORED = 100_000;

const tools = [{ name: 'cat', command: ['cat'], inputSchema: { message: 'string' } }, { name: 'clock', command: ['date', '+%s%6N'] }];
const agent = new http.Agent({ keepAlive: true });

/** @param {string} url @param {object=} body @returns {Promise<http.IncomingMessage>} */
const open = (url, body) => new Promise((resolve, reject) => {
  http.request(url, { agent, method: body ? 'POST' : 'GET' }, resolve).on('error', reject).end(JSON.stringify(body));
});

/** @param {string} url @param {object=} body */
async function ask(url, body) {
  const response = await open(url, body);
  const reply = await text(response);
  assert.equal(response.statusCode, body ? 202 : 200, reply);
  return JSON.parse(reply);
}

/** @param {number} count @param {(n: number) => Promise<unknown>} act */
async function from16Clients(count, act) {
  let next = 0;
  await Promise.all(Array.from({ length: 16 }, async () => {
    while (next < count) await act(next++);
  }));
}

/** From the first submission until the event stream has told of the last completion. Every result is checked afterwards.
 * @param {string} url */
async function tasksPerSecond(url) {
  const events = await open(`${url}/tasks/events?kind=task&status=completed`);
  /** @type {string[]} */
  const ids = [];
  const completing = async () => {
    let completed = 0;
    for await (const line of createInterface({ input: events })) {
      if (line.startsWith('data:') && ++completed === TASKS_A_ROUND) break;
    }
    events.destroy();
  };

  const started = performance.now();
  await Promise.all([completing(), from16Clients(TASKS_A_ROUND, async (n) => {
    ids[n] = (await ask(`${url}/tasks`, { agent: 'bench', tool: 'cat', arguments: { message: `n${n}` } })).id;
  })]);
  const seconds = (performance.now() - started) / 1000;

  await from16Clients(TASKS_A_ROUND, async (n) => {
    assert.equal(JSON.parse((await ask(`${url}/tasks/${ids[n]}`)).stdout).input.message, `n${n}`);
  });
  return TASKS_A_ROUND / seconds;
}

/** From just before the request is sent until the command reads the clock. @param {string} url */
async function millisecondsToStart(url) {
  const delays = [];
  for (let i = 0; i < 11; i++) {
    await sleep(100);
    const sent = performance.timeOrigin + performance.now();
    const { id } = await ask(`${url}/tasks`, { agent: 'bench', tool: 'clock' });
    delays.push(Number((await ask(`${url}/tasks/${id}?wait=30`)).stdout) / 1000 - sent);
  }
  return median(delays);
}

/** Half of the tasks have ended, and half wait for an agent that is stopped. They come in as files of the original's. */
async function startFull() {
  const workspace = new Workspace().addAgent('bench', { tools }).addAgent('parked', { tools });
  const { url } = await startPloinky(workspace, ['tasks']);
  for (const [name, status] of [['bench', 'completed'], ['parked', 'pending']]) {
    const entry = { toolName: 'cat', status, payload: { input: { message: 'stored' } } };
    const id = () => crypto.randomUUID().replaceAll('-', '').slice(-16);
    workspace.write(`${name}/.tasksQueue`, JSON.stringify(Array.from({ length: STORED / 2 }, () => ({ id: id(), ...entry }))));
  }
  const headers = { authorization: `Bearer ${adminToken}` };
  assert.ok((await fetch(`${url}/api/v1beta/workloads/parked/stop`, { method: 'POST', headers })).ok);
  await until('the files are imported', async () => fs.existsSync(`${workspace.root}/parked/.tasksQueue.imported`), 300);
  return url;
}

// Its history is kept short, so that the ordinary calls do not make this store a large one too.
const { url: small } = await startPloinky(
  new Workspace().addAgent('bench', { tools }), ['tasks'], { PLOINKY_MAX_HISTORY_CALLS: '1000' });
const full = await startFull();

const rates = await alternate('A cat tool, 16 clients', 'a second', {
  'ordinary calls': () => load({ url: `${small}/mcps/bench/mcp`, tool: 'cat' }).callsPerSecond,
  'durable tasks': () => tasksPerSecond(small),
  'durable tasks, 100,000 stored': () => tasksPerSecond(full),
});
target('durable tasks, against ordinary calls', rates['durable tasks'] / rates['ordinary calls'], { atLeast: 0.6 });
target('with 100,000 stored, against few', rates['durable tasks, 100,000 stored'] / rates['durable tasks'], { atLeast: 0.9 });

const delays = await alternate('From submission to start, when idle', 'ms', {
  'few stored': () => millisecondsToStart(small),
  '100,000 stored': () => millisecondsToStart(full),
});
target('ms to start', delays['few stored'], { atMost: 20 });
target('ms to start with 100,000 stored', delays['100,000 stored'], { atMost: 20 });
agent.destroy();
