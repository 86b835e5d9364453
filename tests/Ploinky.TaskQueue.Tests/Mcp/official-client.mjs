// MCP's tasks through the official client, which checks every reply against the protocol's schemas.
import assert from 'node:assert/strict';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { CallToolResultSchema, CreateTaskResultSchema } from '@modelcontextprotocol/sdk/types.js';

const client = new Client({ name: 'test', version: '1' }, { enforceStrictCapabilities: true });
await client.connect(new StreamableHTTPClientTransport(new URL(process.argv[2])));
const { tasks } = client.experimental;
const start = async (name, args) =>
  (await client.request({ method: 'tools/call', params: { name, arguments: args } }, CreateTaskResultSchema, { task: {} })).task.taskId;

// The client makes this a task by itself, from the capability and the tool's listing.
await client.listTools();
const messages = [];
for await (const message of tasks.callToolStream({ name: 'cat', arguments: { n: 5 } })) messages.push(message);
assert.equal(messages[0].type, 'taskCreated');
const stdin = JSON.parse(messages.at(-1).result.content[0].text);
assert.deepEqual([stdin.input, stdin.taskId], [{ n: 5 }, messages[0].task.taskId]);
assert.ok(messages.at(-2).task.ttl > 0);

const failing = await start('fail', {});
assert.equal((await tasks.getTaskResult(failing, CallToolResultSchema)).isError, true);
assert.equal((await tasks.getTask(failing)).statusMessage, 'broken');

const endless = await start('gate', { name: 'endless' });
const waiting = assert.rejects(tasks.getTaskResult(endless, CallToolResultSchema), /cancelled/);
assert.deepEqual((await tasks.listTasks()).tasks.slice(0, 2).map((task) => [task.taskId, task.status]),
  [[endless, 'working'], [failing, 'failed']]);
assert.equal((await tasks.cancelTask(endless)).status, 'cancelled');
await waiting;
await assert.rejects(tasks.cancelTask(endless), { code: -32602 });
await assert.rejects(start('cat', { n: 'five' }), { code: -32602 });

await client.close();
console.log('every assertion held');
