// What a user would write by hand. Nothing here needs to be executable.
const repo = '.ploinky/repos/team';

export const pinnedTools = (description) => ({ tools: [{ name: 'quote', description, command: 'printf 7' }] });

export const pinnedFile = `${repo}/broker/mcp-config.json`;

export const files = {
  [`${repo}/clerk/manifest.json`]: {
    install: 'true',
    profiles: { default: { env: ['GREETING', 'FROM_FILE'] }, qa: { env: { STAGE: 'checked' } } },
  },
  [`${repo}/clerk/index.html`]: 'The front page\n',
  [`${repo}/clerk/mcp-config.json`]: {
    tools: [
      { name: 'variables', command: 'printf "$GREETING|$FROM_FILE|$STAGE"' },
      { name: 'say', command: 'sed \'s/.*"text":"\\([^"]*\\)".*/\\1/\'; echo said >&2', inputSchema: { text: 'string' } },
      { name: 'fail', command: 'echo out of paper >&2; exit 3' },
      { name: 'pay', command: 'printf paid' },
      { name: 'staff_only', command: 'printf welcome' },
      { name: 'note', command: 'cat note.txt' },
      { name: 'gate', command: 'cat gate.txt' },
    ],
  },
  [`${repo}/clerk/note.txt`]: 'the first note',
  [`${repo}/broker/manifest.json`]: { network: 'host' },
  [pinnedFile]: pinnedTools('As it was reviewed.'),
  '.ploinky/repos/shelved/spare/manifest.json': {},
  '.env': 'FROM_FILE=read from a file\n',
  '.ploinky/policy.yaml': `version: 1
audit_config: { includeRequestData: true, eventTypes: [mcp_tool_call] }
authz_config:
  type: cedarv1
  cedar:
    policies:
      - permit(principal, action, resource);
      - forbid(principal, action, resource == Tool::"staff_only") unless { principal in THVGroup::"staff" };
workloads:
  clerk: { require_approval: [pay] }
  broker: { pin_tools: true }
`,
  'office.yaml': `name: office
groupRef: default
aggregation:
  tools:
    - { workload: clerk, filter: [say], overrides: { say: { name: repeat } } }
compositeTools:
  - name: file
    description: Reads the note, passes the gate, and repeats the note.
    steps:
      - { id: read, tool: clerk.note }
      - { id: pass, tool: clerk.gate, dependsOn: [read] }
      - { id: tell, tool: clerk.say, dependsOn: [pass], arguments: { text: "{{.steps.read.output.text}}" } }
`,
  'catalogue.json': {
    version: '3',
    servers: { almanac: { description: 'Tides and moons.', image: 'registry.example.com/almanac:1', transport: 'stdio' } },
  },
  'order.md': `<!-- {"achilles-ide-document":{"id":"order","commands":"@price := 4\\n@count := 12"}} -->
# Order

<!-- {"achilles-ide-paragraph":{"commands":"@total math $price * $count"}} -->
The total follows the price.
`,
  'vault.mjs': `import { createInterface } from 'node:readline';

const text = [process.argv[2], process.env.COLOUR, process.env.API_TOKEN, process.env.COMBINATION].join('|');
const results = {
  initialize: { protocolVersion: '2025-06-18', capabilities: { tools: {} }, serverInfo: { name: 'vault', version: '1' } },
  'tools/list': { tools: [{ name: 'open', inputSchema: { type: 'object' } }] },
  'tools/call': { content: [{ type: 'text', text }] },
};
createInterface(process.stdin).on('line', (line) => {
  const { id, method } = JSON.parse(line);
  const reply = method in results ? { result: results[method] } : { error: { code: -32601, message: 'No such method.' } };
  if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, ...reply }));
});
`,
};

/** Changed after the workflow has failed at its gate. Only its stored step still knows the first note. */
export const laterFiles = { [`${repo}/clerk/note.txt`]: 'a later note', [`${repo}/clerk/gate.txt`]: 'open' };
