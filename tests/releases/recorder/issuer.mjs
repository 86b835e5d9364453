// Just enough of an identity provider for one user to leave claims in the workspace.
import { generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';

export async function startIssuer() {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const keys = JSON.stringify({ keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'one', alg: 'RS256', use: 'sig' }] });
  const server = createServer((_, response) => response.end(keys)).listen(0, '127.0.0.1').unref();
  await once(server, 'listening');
  const iss = `http://127.0.0.1:${server.address().port}`;
  const claims = { iss, aud: 'ploinky', sub: 'someone', groups: ['staff'], exp: Math.floor(Date.now() / 1000) + 3600 };
  const signed = [{ alg: 'RS256', kid: 'one' }, claims].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  return {
    settings: { PLOINKY_AUTH: 'oidc', PLOINKY_OIDC_ISSUER: iss, PLOINKY_OIDC_JWKS_URL: `${iss}/keys`, PLOINKY_OIDC_AUDIENCE: 'ploinky' },
    token: `${signed}.${sign('sha256', Buffer.from(signed), privateKey).toString('base64url')}`,
  };
}
