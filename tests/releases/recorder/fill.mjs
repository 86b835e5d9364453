// Stores one of everything, and says how to ask for each again. Every secret is made up.
import { equal } from 'node:assert/strict';
import { files, laterFiles, pinnedFile, pinnedTools } from './files.mjs';

const api = '/api/v1beta';
const soplang = 'POST /apis/soplangAgent/soplang-tool';
const method = (pluginName, methodName, ...params) => ({ body: { pluginName, methodName, params } });

/** These differ each time that a task which was unfinished runs. */
const rerun = { omit: ['updatedAt', 'startedAt', 'approvedAt', 'worker', 'progress'] };

const clientEntry = ['POST /apis/explorer/search_text', { body: { path: 'home', query: '"vault"' }, omit: ['preview'] }];

const script = `@bill new Table item qty price "total: math qty * price"
@nails bill.upsert nails 4 3
@double macro n
  return [ math $n * 2 ]
end
@shout jsdef word
  return word.toUpperCase();
end
@total alias order total
@twice double $total
@loud shout größe`;

/** Gives the questions, as [what, request, options], in the order in which they must be asked. */
export async function fill({ write, run, send }, userToken) {
  const must = async (request, options) => {
    const { status, answer } = await send(request, options);
    equal(Math.floor(status / 100), 2, `${request}: ${JSON.stringify(answer)}`);
    return answer;
  };
  const submit = async (agent, tool, args, options) =>
    (await must('POST /tasks', { body: { agent, tool, arguments: args }, ...options })).id;
  const ended = async (id) => (await must(`GET /tasks/${id}?wait=60`)).id;

  Object.entries(files).forEach(([path, content]) => write(path, content));
  await run('secret set safe', 'made-up-combination');
  for (const line of [
    'disable repo shelved', 'profile qa', 'var REAL grüezi', 'var GREETING $REAL', 'enable agent clerk',
    'enable agent clerk global as deputy', 'enable agent broker --trust', 'start clerk',
    'group create back', 'registry add team catalogue.json', 'vmcp serve office.yaml',
    'run cmd://node --name vault --group back -l floor=2 -e COLOUR=green -e API_TOKEN=made-up-token --secret safe,target=COMBINATION'
      + ' -- vault.mjs first',
    'client register cursor --group back', 'webchat made-up-password cat',
  ]) await run(line);

  const token = await run('token create robot --group staff');
  const revoked = await run('token create former');
  await run('token revoke former');
  const link = new URL((await must(`POST ${api}/links/dashboard`)).url, 'http://localhost');

  await must('POST /apis/broker/quote');
  write(pinnedFile, pinnedTools('As it was changed afterwards.'));
  await run('restart broker');
  await must('POST /mcps/broker/mcp', { body: { jsonrpc: '2.0', id: 1, method: 'tools/list' } });

  await must('POST /apis/clerk/say', { body: { text: 'an ordinary call' } });
  await send('POST /apis/clerk/staff_only');
  const keyed = { headers: { 'Idempotency-Key': 'once' } };
  const completed = await ended(await submit('clerk', 'say', { text: 'naïve 界' }, keyed));
  const failed = await ended(await submit('clerk', 'fail'));
  const workflow = await ended(await submit('office', 'file'));
  Object.entries(laterFiles).forEach(([path, content]) => write(path, content));
  const held = await submit('clerk', 'pay');

  await must(soplang, method('SoplangBuilder', 'buildFromMarkdown'));
  await must(soplang, method('Workspace', 'insertCode', 'ledger', script));
  await must(soplang, method('Workspace', 'setVarValue', 'order', 'price', '5'));
  await must(soplang, method('Workspace', 'buildAll'));
  await must(soplang, method('Table', 'insert', 'ledger', 'bill', { item: 'glue', qty: 2, price: 6 }, 1));

  const upload = (shelf, body) =>
    must(`POST ${shelf}`, { body, headers: { 'X-Mime-Type': 'text/plain', 'X-File-Name': 'r%C3%A9sum%C3%A9.txt' } });
  const blobs = [await upload('/blobs', 'for everyone\r\n\0'), await upload('/blobs/clerk', 'for the clerk')];

  await run('stop deputy');
  const cancelled = await submit('deputy', 'say', { text: 'never mind' });
  await must(`POST /tasks/${cancelled}/cancel`);
  const pending = await submit('deputy', 'say', { text: 'after the upgrade' });
  const users = await submit('deputy', 'staff_only', {}, { token: userToken });
  const until = new Date().toISOString();
  const { tasks: [call] } = await must('GET /tasks?kind=call&tool=say');
  await run('stop');

  return [
    ['The audit log', `GET ${api}/audit?until=${until}`],
    ['The history of calls', 'GET /tasks?kind=call&agent=clerk'],
    ['One call, with its arguments and result', `GET /tasks/${call.id}`],
    ['The registry of agents, and consent', `GET ${api}/workloads`, { omit: ['created_at', 'started_at', 'container', 'status_context'] }],
    ['The static agent', 'GET /index.html'],
    ['The chat command', `GET ${api}/workspace`, { omit: ['name', 'version'] }],
    ['The chat\'s password', 'POST /webchat/guest/ticket', { body: { password: 'made-up-password' }, omit: ['ticket'] }],
    ['Enabled repos', `GET ${api}/repos`, { omit: ['agents'] }],
    ['Variables, their aliases and the profile', 'POST /apis/deputy/variables'],
    ['A RunConfig', `GET ${api}/workloads/vault/export`],
    ['Secrets', 'POST /apis/vault/open'],
    ['Groups and their clients', `GET ${api}/groups`],
    ['A client\'s entry', ...clientEntry],
    ['Removing that client', `DELETE ${api}/clients/cursor`],
    ['That the entry was Ploinky\'s own', ...clientEntry],
    ['A registry whose file is out of reach', `GET ${api}/registry/team/servers`],
    ['A virtual server', 'POST /apis/office/clerk_repeat', { body: { text: 'renamed' } }],
    ['The policy', 'POST /apis/clerk/staff_only'],
    ['API tokens', `GET ${api}/tokens`],
    ['An API token, with its group', 'POST /apis/clerk/staff_only', { token }],
    ['A revoked token', 'GET /auth/whoami', { token: revoked }],
    ['A login link', 'POST /dashboard/auth', { body: { token: link.searchParams.get('token') } }],
    ['Pins', `GET ${api}/pins`],
    ['A completed task', `GET /tasks/${completed}`],
    ['An idempotency key', 'POST /tasks', { body: { agent: 'clerk', tool: 'say', arguments: { text: 'naïve 界' } }, ...keyed }],
    ['A failed task', `GET /tasks/${failed}`],
    ['A cancelled task', `GET /tasks/${cancelled}`],
    ['A pending task', `GET /tasks/${pending}?wait=60`, rerun],
    ['A user\'s task, with the user\'s claims', `GET /tasks/${users}?wait=60`, rerun],
    ['A held task', `GET /tasks/${held}`],
    ['Approving it', `POST ${api}/approvals/${held}/approve`, rerun],
    ['Its result', `GET /tasks/${held}?wait=60`, rerun],
    ['Retrying a workflow', `POST /tasks/${workflow}/retry`, rerun],
    ['Its stored step', `GET /tasks/${workflow}?wait=60`, rerun],
    ['A value that was set in a file\'s document', soplang, method('Workspace', 'getVariablesForDoc', 'order')],
    ['A document with no file', soplang, method('Workspace', 'getVariablesForDoc', 'ledger')],
    ['Its macro', soplang, method('Workspace', 'runMacro', 'ledger', 'double', '21')],
    ['Its function', 'POST /apis/soplangAgent/execute_skill', { body: { skillName: 'shout', promptText: 'still here' } }],
    ...blobs.flatMap(({ url }) => [['A shelf of blobs', `GET ${url.replace(/\/\w+$/, '')}`], ['A blob', `GET ${url}`]]),
  ];
}
