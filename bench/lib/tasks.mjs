// A client of /tasks.
import assert from 'node:assert/strict';
import http from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';

const agent = new http.Agent({ keepAlive: true });

/** @param {string} url @param {object=} body @returns {Promise<http.IncomingMessage>} */
const open = (url, body) => new Promise((resolve, reject) => {
  http.request(url, { agent, method: body ? 'POST' : 'GET' }, resolve).on('error', reject).end(JSON.stringify(body));
});

/** @param {string} url @param {object=} body */
export async function ask(url, body) {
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

/** The milliseconds from the first submission to the agent `bench` until the event stream has told of the last completion. Every
 * result is checked afterwards. @param {string} url @param {number} count */
export async function runTasks(url, count) {
  const events = await open(`${url}/tasks/events?kind=task&status=completed`);
  /** @type {string[]} */
  const ids = [];
  const completing = async () => {
    let completed = 0;
    for await (const line of createInterface({ input: events })) {
      if (line.startsWith('data:') && ++completed === count) break;
    }
    events.destroy();
  };

  const started = performance.now();
  await Promise.all([completing(), from16Clients(count, async (n) => {
    ids[n] = (await ask(`${url}/tasks`, { agent: 'bench', tool: 'cat', arguments: { message: `n${n}` } })).id;
  })]);
  const milliseconds = performance.now() - started;

  await from16Clients(count, async (n) => {
    assert.equal(JSON.parse((await ask(`${url}/tasks/${ids[n]}`)).stdout).input.message, `n${n}`);
  });
  return milliseconds;
}
