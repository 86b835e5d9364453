// Two real OpenID providers, and an MCP server that says which credentials it was sent.
// Arguments: the ports of the first provider, the second, and the server.
import { generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import Provider, { errors } from 'oidc-provider';

const ports = process.argv.slice(2).map(Number);
const exchange = 'urn:ietf:params:oauth:grant-type:token-exchange';
const groupsOf = (user) => (user === 'root' ? ['operators'] : ['readers']);
const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
const claimsOf = (jwt) => JSON.parse(Buffer.from(jwt.split('.')[1], 'base64url'));
const newKey = () => ({ kid: randomUUID(), ...generateKeyPairSync('rsa', { modulusLength: 2048 }) });

function serveProvider(port) {
  const issuer = `http://127.0.0.1:${port}`;
  const [key, nextKey] = [newKey(), newKey()];
  const jwkOf = ({ kid }, half) => ({ ...half.export({ format: 'jwk' }), kid, use: 'sig' });
  const machine = { client_secret: 'a secret & more', redirect_uris: [], response_types: [] };
  let hasRotated = false;

  // For the tokens that a provider would not give: expired ones, or ones with claims missing.
  const mint = (claims, { kid, privateKey } = key) => {
    const body = `${encode({ alg: 'RS256', kid })}.${encode({ iss: issuer, exp: Date.now() / 1000 + 3600, jti: randomUUID(), ...claims })}`;
    return `${body}.${sign('sha256', Buffer.from(body), privateKey).toString('base64url')}`;
  };

  const provider = new Provider(issuer, {
    jwks: { keys: [jwkOf(key, key.privateKey)] },
    cookies: { keys: ['for tests'] },
    claims: { openid: ['sub'], profile: ['groups'] },
    clients: [
      { client_id: 'router', client_secret: machine.client_secret, application_type: 'native',
        redirect_uris: ['http://127.0.0.1/auth/callback'] },
      { client_id: 'machine', grant_types: ['client_credentials'], ...machine },
      { client_id: 'exchanger', grant_types: [exchange], ...machine },
    ],
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, groups: groupsOf(sub) }) }),
    pkce: { required: () => true },
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      registration: { enabled: true },
      resourceIndicators: {
        enabled: true,
        getResourceServerInfo: (_, audience) => ({ audience, scope: 'profile', accessTokenFormat: 'jwt' }),
      },
    },
  });
  provider.registerGrantType(exchange, (context) => {
    const { subject_token: subject, subject_token_type: type, audience, scope } = context.oidc.params;
    const { sub } = claimsOf(subject);
    if (sub === 'unwelcome' || type !== 'urn:ietf:params:oauth:token-type:access_token') throw new errors.InvalidGrant();
    context.body = { access_token: mint({ sub, aud: audience, scope }), token_type: 'Bearer', expires_in: 3600 };
  }, ['subject_token', 'subject_token_type', 'requested_token_type', 'audience', 'scope']);

  // Stands in for the pages where a user, who is named in a header, logs in and agrees.
  async function interact(request, response) {
    const { params } = await provider.interactionDetails(request, response);
    const accountId = request.headers['x-user'];
    if (!accountId) return provider.interactionFinished(request, response, { error: 'access_denied', error_description: 'No <thanks>' });
    const grant = new provider.Grant({ accountId, clientId: params.client_id });
    grant.addOIDCScope(params.scope);
    if (params.resource) grant.addResourceScope(params.resource, params.scope);
    return provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId: await grant.save() } });
  }

  const callback = provider.callback();
  http.createServer(async (request, response) => {
    if (request.url === '/mint') return response.end(mint(JSON.parse(await text(request))));
    if (request.url === '/mint-rotated') {
      hasRotated = true;
      return response.end(mint(JSON.parse(await text(request)), nextKey));
    }
    if (request.url === '/jwks' && hasRotated) {
      return response.end(JSON.stringify({ keys: [key, nextKey].map((each) => jwkOf(each, each.publicKey)) }));
    }
    return request.url.startsWith('/interaction/') ? interact(request, response) : callback(request, response);
  }).listen(port, '127.0.0.1');
}

serveProvider(ports[0]);
serveProvider(ports[1]);

// At /guarded it answers nothing, not even a greeting, without a token.
http.createServer(async (request, response) => {
  const { authorization = null, cookie = null } = request.headers;
  if (request.url === '/guarded' && !authorization) return response.writeHead(401).end();
  if (request.method !== 'POST') return response.writeHead(405).end();
  const { id, method } = JSON.parse(await text(request));
  if (id === undefined) return response.writeHead(202).end();
  const result = {
    initialize: { protocolVersion: '2025-06-18', capabilities: { tools: {} }, serverInfo: { name: 'witness', version: '1' } },
    'tools/list': { tools: [{ name: 'who', inputSchema: { type: 'object' } }] },
    'tools/call': { content: [], authorization, cookie, claims: authorization?.startsWith('Bearer ey') ? claimsOf(authorization) : null },
  }[method] ?? {};
  return response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ jsonrpc: '2.0', id, result }));
}).listen(ports[2], '127.0.0.1', () => console.log('listening'));
