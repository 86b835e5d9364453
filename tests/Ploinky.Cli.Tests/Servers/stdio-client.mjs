// The official client, on the standard input and output of the command that it is given.
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';

const [command, ...args] = process.argv.slice(2);
const client = new Client({ name: 'test', version: '1' });
await client.connect(new StdioClientTransport({ command, args, env: process.env }));
const replies = await Promise.all(['one', 'twö'].map((message) => client.callTool({ name: 'echo', arguments: { message } })));
console.log(replies.map((reply) => reply.content[0].text).join(' '));
await client.close();
