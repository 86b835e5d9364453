// The client that the Router serves, loaded as a page would load it.
import assert from 'node:assert/strict';

const source = await fetch(new URL('/MCPBrowserClient.js', process.argv[2]));
assert.match(source.headers.get('content-type'), /^text\/javascript/);
const { createAgentClient } = await import(`data:text/javascript,${encodeURIComponent(await source.text())}`);

const client = createAgentClient(process.argv[2]);
await client.connect();
assert.equal(client.getServerInfo().name, 'ploinky-agent-mcp');
assert.ok(client.getCapabilities().tools);
assert.equal(client.getInstructions(), null);
assert.deepEqual(await client.ping(), {});
assert.equal((await client.listTools())[0].name, 'cat');
assert.deepEqual(await client.listResources(), []);
await assert.rejects(client.readResource('none://'), { code: -32002 });
assert.deepEqual(JSON.parse((await client.callTool('cat', { n: 1 })).content[0].text).input, { n: 1 });

// More at once than it keeps streams for.
await Promise.all([1, 2, 3, 4, 5].map(async (n) => {
  const seen = [];
  const { content, metadata } = await client.callTool('later', { n }, { onTaskUpdate: (task) => seen.push(task.status) });
  const { input, taskId } = JSON.parse(content[0].text);
  assert.deepEqual([input.n, taskId, metadata.agent, seen.at(-1)], [n, metadata.taskId, 'work', 'completed']);
}));
await assert.rejects(client.callTool('fail'), { message: 'broken' });

let id;
const onTaskUpdate = (task) => { id = task.id; client.close(); };
await assert.rejects(client.callTool('gate', { name: 'abandoned' }, { onTaskUpdate }), /closed/);
assert.equal((await fetch(new URL(`/tasks/${id}/cancel`, process.argv[2]), { method: 'POST' })).status, 200);
console.log('every assertion held');
