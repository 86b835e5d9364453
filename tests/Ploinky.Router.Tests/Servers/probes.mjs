// Tools with which a test sees what the server got, and makes it do things at a moment of the test's choosing.
import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { changes, facts, Fault, form, says, tool } from './offer.mjs';

const gate = new EventEmitter().setMaxListeners(0);
let note = 'nothing';

/** Waits for the tool "release". A stubborn call goes on even when it is cancelled. */
async function hold({ stubborn }, { signal }) {
  signal.addEventListener('abort', () => facts.cancelled++);
  facts.holding++;
  await once(gate, 'open', stubborn ? {} : { signal }).finally(() => facts.holding--);
}

tool('facts', (_, call) => says({ ...facts, client: call.client, headers: call.wire.headers }));
tool('release', () => { gate.emit('open'); return says('released'); });
tool('echo', async (args, call) => {
  if (args.hold) await hold(args, call);
  if (args.seconds) await sleep(args.seconds * 1000);
  return says(args.message);
});
tool('ask', async (args, call) => {
  if (args.hold) await hold(args, call);
  const { answer } = await call.ask({ answer: form(args.message, { word: { type: 'string' } }) });
  call.progress(100, 'answered');
  return says(answer.content.word);
});
tool('report', async (args, call) => {
  if (args.hold) await hold(args, call);
  call.progress(1, args.message);
  ['debug', 'error'].forEach((level) => call.log(level, `${level} ${args.message}`));
  return says(args.message);
});
tool('flood', (_, call) => {
  for (let count = 0; count < 600; count++) call.progress(count, 'x'.repeat(64 * 1024));
  return says('flooded');
});
tool(
  'mirror',
  (args, call) => ({ content: [], structuredContent: args, received: call.params.future, futureField: { kept: true } }),
  { outputSchema: { type: 'object', properties: { n: { type: 'number', 'x-future': true } } }, futureField: 1 },
);
tool('regional', ({ region }) => says(region), {
  inputSchema: { type: 'object', properties: { region: { type: 'string', 'x-mcp-header': 'Region' } } },
});
tool('primes', () => ({ content: [], structuredContent: [2, 3] }));
tool('add_list_tool', () => { tool('list', () => says(''), { outputSchema: { type: 'array' } }); return says('added'); });
tool('fail', ({ code }) => { throw new Fault(code, 'It failed'); });
tool('locked', () => {
  if (note === 'unlocked') return says('open');
  const elicitations = [{ mode: 'url', elicitationId: 'e1', url: 'https://example.com/login', message: 'Log in' }];
  throw new Fault(-32042, 'A login is needed', { elicitations });
});
tool('write', ({ message }) => says(note = message));
tool('read', () => says(note));
tool('touch', ({ uri }) => { changes.emit('resource', uri); return says('touched'); });
tool('add_tool', ({ name }) => { tool(name, () => says(name)); changes.emit('list', 'tools'); return says('added'); });
tool('start_task', () => ({ resultType: 'task', taskId: 'a:1', status: 'working' }));
tool('hang_up', (_, call) => { call.wire.hangUp(); return says('resumed'); });
tool('exit', () => process.exit(3));
tool('misprint', ({ line }, call) => {
  console.log(line.replace('ID', call.id).replace('LONG', 'x'.repeat(line.includes('LONG') ? 2_000_000 : 0)));
  return line.includes('ID') ? undefined : says('printed');
});
