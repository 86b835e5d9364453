// Uses server-everything with an official client, and prints what it got.  node everything-client.mjs 1|2 URL
const [major, address] = process.argv.slice(2);
const url = new URL(address);
const overSse = url.pathname.endsWith('/sse');
const sdk = major === '2' ? await import('@modelcontextprotocol/client') : {
  ...await import('@modelcontextprotocol/sdk/types.js'),
  ...await import('@modelcontextprotocol/sdk/client/index.js'),
  ...await import('@modelcontextprotocol/sdk/client/sse.js'),
  ...await import('@modelcontextprotocol/sdk/client/streamableHttp.js'),
};
const kind = (method, schema) => (major === '2' ? method : sdk[schema]);

const options = { capabilities: { sampling: {}, elicitation: {} }, versionNegotiation: { mode: { pin: '2026-07-28' } } };
const client = new sdk.Client({ name: 'test', version: '1' }, options);
client.setRequestHandler(kind('sampling/createMessage', 'CreateMessageRequestSchema'), () =>
  ({ model: 'none', role: 'assistant', content: { type: 'text', text: 'a sampled word' } }));
client.setRequestHandler(kind('elicitation/create', 'ElicitRequestSchema'), () =>
  ({ action: 'accept', content: { name: 'an elicited word' } }));
const updated = new Promise((resolve) => {
  client.setNotificationHandler(kind('notifications/resources/updated', 'ResourceUpdatedNotificationSchema'), ({ params }) =>
    resolve(params.uri));
});
await client.connect(overSse ? new sdk.SSEClientTransport(url) : new sdk.StreamableHTTPClientTransport(url));

const call = (name, args = {}, more = {}) => client.callTool({ name, arguments: args }, ...(major === '2' ? [more] : [undefined, more]));
const progress = [];
const tools = (await client.listTools()).tools.map((tool) => tool.name);
const [{ uri }] = (await client.listResources()).resources;
await call('trigger-long-running-operation', { duration: 0.2, steps: 2 }, { onprogress: (step) => progress.push(step.progress) });
const got = {
  tools,
  progress,
  echo: (await call('echo', { message: 'é 🙂' })).content[0].text,
  structured: (await call('get-structured-content', { location: 'Chicago' })).structuredContent,
  sampled: JSON.stringify(await call('trigger-sampling-request', { prompt: 'Say a word' })),
  elicited: JSON.stringify(await call('trigger-elicitation-request')),
  prompt: (await client.getPrompt({ name: 'args-prompt', arguments: { city: 'Oslo' } })).messages[0].content.text,
  completed: (await client.complete({ ref: { type: 'ref/prompt', name: 'completable-prompt' },
    argument: { name: 'department', value: 'E' } }))
    .completion.values,
  read: (await client.readResource({ uri })).contents[0].uri === uri,
};

await (major === '2' ? client.listen({ resourceSubscriptions: [uri] }) : client.subscribeResource({ uri }));
await call('toggle-subscriber-updates');
got.updated = await updated === uri;
await call('toggle-subscriber-updates');
console.log(JSON.stringify(got));
process.exit();
