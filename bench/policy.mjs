// What a JWT, a Cedar policy and the audit log together cost, in front of a stdio server that does next to nothing.
import assert from 'node:assert/strict';
import { generateKeyPairSync, sign } from 'node:crypto';
import { race, target } from './lib/measure.mjs';
import { adminToken, closing, startInstalled, Workspace } from './lib/ploinky.mjs';
import { freePort, startProcess, until } from './lib/processes.mjs';

// The issuer only has to publish its key, and is a process of its own because this one blocks while it measures.
const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const port = await freePort();
const issuer = `http://127.0.0.1:${port}`;
const metadata = { issuer, jwks_uri: `${issuer}/keys`, keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'bench', alg: 'RS256' }] };
const serve = `require('http').createServer((_, reply) => reply.end(process.argv[1])).listen(${port}, '127.0.0.1')`;
startProcess(process.execPath, ['-e', serve, JSON.stringify(metadata)]);
await until('the issuer listens', () => fetch(issuer));

const encode = (/** @type {object} */ part) => Buffer.from(JSON.stringify(part)).toString('base64url');
const exp = Math.floor(Date.now() / 1000) + 3600;
const claims = { iss: issuer, aud: 'ploinky', sub: 'ada', groups: ['staff', 'dev'], team: 'core', exp };
const signed = `${encode({ alg: 'RS256', typ: 'at+jwt', kid: 'bench' })}.${encode(claims)}`;
const token = `${signed}.${sign('sha256', Buffer.from(signed), privateKey).toString('base64url')}`;

// Ten policies. Those that apply read a group, a claim, an annotation and an argument.
const policies = [
  ...Array.from({ length: 7 }, (_, n) => `permit(principal in THVGroup::"team${n}", action, resource == Tool::"tool${n}");`),
  'permit(principal in THVGroup::"dev", action == Action::"call_tool", resource) when { principal.claim_team == "core" };',
  'forbid(principal, action, resource) when { resource has destructiveHint && resource.destructiveHint };',
  'forbid(principal, action, resource == Tool::"echo") when { context.arg_message like "*password*" };',
];

const open = await startInstalled(new Workspace().addEcho('echo'));
const workspace = new Workspace().addEcho('echo');
const policy = { authz_config: { type: 'cedarv1', cedar: { policies } }, audit_config: { includeRequestData: true } };
workspace.write('.ploinky/policy.json', JSON.stringify(policy));
const guarded = await startInstalled(workspace, { PLOINKY_AUTH: 'oidc', PLOINKY_OIDC_ISSUER: issuer, PLOINKY_OIDC_AUDIENCE: 'ploinky' });

/** @param {string} route @param {string} bearer */
const get = (route, bearer) => fetch(`${guarded.url}${route}`, { headers: { authorization: `Bearer ${bearer}`, ...closing } });
assert.equal((await get('/apis/echo/echo?message=password', token)).status, 403, 'the policy is in force');

const rates = await race('An echo server over stdio, 16 clients', {
  none: { pid: open.pid, flags: { url: `${open.url}/mcps/echo/mcp` } },
  'JWT, Cedar and audit': { pid: guarded.pid, flags: { url: `${guarded.url}/mcps/echo/mcp`, token } },
});

/** @param {string} query */
const count = async (query) =>
  /** @type {{ events: object[] }} */ (await (await get(`/api/v1beta/audit?${query}`, adminToken)).json()).events.length;
assert.equal(await count('type=mcp_tool_call&outcome=success'), 100, 'calls were audited');
assert.equal(await count('type=audit_gap'), 0, 'no event was lost');
target('per cent of the rate lost to policy', 100 * (1 - rates['JWT, Cedar and audit'].rate / rates.none.rate), { atMost: 20 });
