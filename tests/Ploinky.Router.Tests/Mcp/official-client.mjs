// Uses the demo agent with the official client, and prints what it got.
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';

const client = new Client({ name: 'test', version: '1' });
const transport = new StreamableHTTPClientTransport(new URL(process.argv[2]));
await client.connect(transport);

const progress = [];
await client.callTool({ name: 'slow', arguments: { seconds: 1 } }, undefined, { onprogress: ({ message }) => progress.push(message) });
console.log(JSON.stringify({
  tools: (await client.listTools()).tools.map((tool) => tool.name),
  echo: (await client.callTool({ name: 'echo', arguments: { message: 'a "b" \\ é 🙂\n' } })).content[0].text,
  failed: (await client.callTool({ name: 'fail' })).isError,
  resources: (await client.listResources()).resources.map((resource) => resource.uri),
  resource: (await client.readResource({ uri: 'demo://whereabouts' })).contents[0].text,
  prompts: (await client.listPrompts()).prompts.map((prompt) => prompt.name),
  prompt: (await client.getPrompt({ name: 'summarize', arguments: { text: 'Tea.' } })).messages[0].content.text,
  progress,
}));
await transport.terminateSession();
await client.close();
