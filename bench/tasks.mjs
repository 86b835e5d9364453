// What durability costs a command tool: its rate, the delay before it starts, and both again with a large store.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { alternate, load, median, target } from './lib/measure.mjs';
import { catTool, manage, startInstalled, Workspace } from './lib/ploinky.mjs';
import { until } from './lib/processes.mjs';
import { ask, runTasks } from './lib/tasks.mjs';

const TASKS_A_ROUND = 2000;
const STORED = 100_000;

const tools = [catTool, { name: 'clock', command: ['date', '+%s%6N'] }];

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
  const { url } = await startInstalled(workspace);
  for (const [name, status] of [['bench', 'completed'], ['parked', 'pending']]) {
    const entry = { toolName: 'cat', status, payload: { input: { message: 'stored' } } };
    const id = () => crypto.randomUUID().replaceAll('-', '').slice(-16);
    workspace.write(`${name}/.tasksQueue`, JSON.stringify(Array.from({ length: STORED / 2 }, () => ({ id: id(), ...entry }))));
  }
  await manage(url, 'workloads/parked/stop', 'POST');
  await until('the files are imported', async () => fs.existsSync(`${workspace.root}/parked/.tasksQueue.imported`), 300);
  return url;
}

// Its history is kept short, so that the ordinary calls do not make this store a large one too.
const { url: small } = await startInstalled(new Workspace().addAgent('bench', { tools }), { PLOINKY_MAX_HISTORY_CALLS: '1000' });
const full = await startFull();

// Tasks run so much code that the compiler needs thousands of them to finish its work.
for (const url of [small, full]) await runTasks(url, 3 * TASKS_A_ROUND);

const tasksPerSecond = async (/** @type {string} */ url) => 1000 * TASKS_A_ROUND / await runTasks(url, TASKS_A_ROUND);
const rates = await alternate('A cat tool, 16 clients', 'a second', {
  'ordinary calls': () => load({ url: `${small}/mcps/bench/mcp`, tool: 'cat' }).callsPerSecond,
  'durable tasks': () => tasksPerSecond(small),
  'durable tasks, 100,000 stored': () => tasksPerSecond(full),
});
target('durable tasks, against ordinary calls', rates['durable tasks'] / rates['ordinary calls'], { atLeast: 0.8 });
target('tasks with 100,000 stored, against few', rates['durable tasks, 100,000 stored'] / rates['durable tasks'], { atLeast: 0.9 });

const delays = await alternate('From submission to start, when idle', 'ms', {
  'few stored': () => millisecondsToStart(small),
  '100,000 stored': () => millisecondsToStart(full),
});
target('ms until a task starts', delays['few stored'], { atMost: 20 });
target('the same with 100,000 stored', delays['100,000 stored'], { atMost: 20 });
